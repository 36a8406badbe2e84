"""Which item of an LP file may follow which. No rule looks further back than one item."""

from collections.abc import Iterator

import numpy as np

from ...problems import Ints
from ..source import Mask, Source, quoted
from .items import KEYWORD, LABEL, NOTHING, NUMBER, STRAY, TERM, Items
from .keywords import (
    BINARY,
    BOUNDS,
    CUTS,
    GENERAL,
    NONLINEAR,
    OBJECTIVE,
    ROWS,
    SEVERAL_OBJECTIVES,
    START,
)

# The items that break a rule, the bytes to blame, and the cause, with `{}` for the text there.
Breach = tuple[Mask, Ints, str]

LEFT_CONSTANT = "the constant at {} is on a row's left side; move it to the right"
RIGHT_SIDE = "a row ends with one number after its relation, so move {} to the left side"
NO_SIGN = "expected + or - before {}"


def check_items(source: Source, items: Items, before: Items) -> None:
    """Raise for the first item that breaks a rule."""
    breaches = list(_anywhere(source, items, before))
    inside = items.kind != KEYWORD
    for sections, rules in (
        ((OBJECTIVE,), _objective),
        ((ROWS, CUTS), _rows),
        ((BOUNDS,), _bounds),
        ((GENERAL, BINARY), _integers),
    ):
        # A keyword is judged as the end of the section before it.
        if (here := np.isin(before.section, sections)).any():
            breaches += [(bad & here, at, why) for bad, at, why in rules(items, before, inside)]
    found = [(int(bad.argmax()), at, why) for bad, at, why in breaches if bad.any()]
    if found:
        index, at, why = min(found, key=lambda breach: breach[0])
        raise source.fault(why.format(_text_at(source, at[index])), at[index])


def is_limit(items: Items) -> Mask:
    """A number after a relation. It ends a row."""
    return (items.kind == NUMBER) & (items.relation > 0)


def is_constant(items: Items) -> Mask:
    return (items.kind == NUMBER) & (items.relation == 0)


def is_free(items: Items) -> Mask:
    """The last word of `x free`."""
    free = _is_name(items) & (items.section == BOUNDS) & ~items.opens_line & (items.relation == 0)
    free[free] = items.name[free].keyword(("FREE",)) == 0
    return free


def _is_name(items: Items) -> Mask:
    return (items.kind == TERM) & (items.sign == 0) & ~items.number.present


def _anywhere(source: Source, items: Items, before: Items) -> Iterator[Breach]:
    opens = items.section == OBJECTIVE
    at_start = (before.section == START) & ~opens
    several = items.section == SEVERAL_OBJECTIVES
    yield several, items.start, "the file has several objectives; write it with one"
    if at_start.any():
        text = source.data[items.start[0] : items.start[0] + 3].lower()
        if text.startswith((b"/*", b"//")) or (items.kind[0] == LABEL and text in (b"min", b"max")):
            cause = "this seems to be lp_solve's format, not CPLEX's; write it as MPS (-wfmps)"
            yield at_start, items.start, cause
        yield at_start, items.start, "expected Minimize or Maximize, found {}"
    nonlinear = (items.section == NONLINEAR) & (items.kind != KEYWORD)
    yield nonlinear, before.start, "a section {} makes this more than a linear program"
    if (stray := items.kind == STRAY).any():
        at = items.name.start
        yield stray, at, _cause_of_stray(source, int(at[stray.argmax()]))
    yield np.isnan(items.size), items.number.start, "{} does not start with a number"


def _cause_of_stray(source: Source, offset: int) -> str:
    if offset == len(source.data):
        return "the file ends in a statement, so it may be cut short"
    if source.data[offset - 1 : offset + 1] == b"->":
        return "an indicator constraint makes this more than a linear program"
    if source.data[offset] in b"[^":
        return "a quadratic term makes this more than a linear program"
    if source.data[offset] in b"*":
        return "unexpected {}; write a term as '3 x', with no product"
    return "unexpected {}"


def _objective(items: Items, before: Items, inside: Mask) -> Iterator[Breach]:
    cause = "the objective goes on to {}; is 'Subject To' missing?"
    yield (
        (items.relation > 0) | (items.kind == LABEL) & (before.kind != KEYWORD),
        items.start,
        cause,
    )
    yield inside & (items.sign == 0) & (before.kind > LABEL), items.start, NO_SIGN


def _rows(items: Items, before: Items, inside: Mask) -> Iterator[Breach]:
    related, content = items.relation > 0, items.kind > LABEL
    after_row = is_limit(before) | (before.kind == KEYWORD)
    opens = after_row | (before.kind == LABEL)
    yield content & is_limit(before) & ~items.opens_line, items.start, RIGHT_SIDE
    yield ~content & ~after_row, before.start, "expected a relation and a number after {}"
    yield is_constant(items) & ~opens, items.start, LEFT_CONSTANT
    yield is_constant(before) & ~related, before.start, LEFT_CONSTANT
    yield (items.kind == NOTHING) & ~is_constant(before), items.start, "expected one relation: {}"
    yield (items.kind == TERM) & related & ~is_constant(before), items.name.start, RIGHT_SIDE
    yield inside & content & ~related & (items.sign == 0) & ~opens, items.start, NO_SIGN


def _bounds(items: Items, before: Items, inside: Mask) -> Iterator[Breach]:
    related, free = items.relation > 0, is_free(items)
    after_name = _is_name(before) & ~is_free(before)
    after_subject = after_name & (before.relation == 0)
    opens = ~inside | is_constant(items) | _is_name(items) & ~related & ~free
    valid = (
        opens & ~after_subject & ~is_constant(before)
        | _is_name(items) & related & is_constant(before)
        | is_limit(items) & after_name
        | free & after_subject
    )
    at = np.where(opens, before.start, items.start)
    yield ~valid, at, "expected a bound such as '1 <= x <= 2', 'x = 1' or 'x free', at {}"


def _integers(items: Items, before: Items, inside: Mask) -> Iterator[Breach]:
    listed = _is_name(items) & (items.relation == 0)
    yield inside & ~listed, items.start, "expected a column's name, found {}"


def _text_at(source: Source, offset: int) -> str:
    """From this byte to the end of its line."""
    line = bytes(source.data[offset : offset + 100]).splitlines() or [b""]
    return quoted(line[0].decode("utf-8", "backslashreplace").rstrip())
