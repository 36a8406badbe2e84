"""Divides problems into a half to tune on and a half to report on."""

from collections.abc import Iterable

from .catalogue import load_suite, suite_names

HALVES = ("train", "test")
# Dealt in this order, neither half always gets the smaller of two neighbours.
_DEALING = ("train", "test", "test", "train")

Entry = tuple[str, str, str, int | None]  # suite, name, kind and nonzeros


def half(which: str, problems: Iterable[Entry]) -> set[tuple[str, str]]:
    """The suites and names in it. A suite is dealt whole, whichever of its problems are given."""
    groups: dict[tuple[str, str], dict[str, int]] = {}
    given, shipped = list(problems), suite_names()
    entries = [entry for entry in given if entry[0] not in shipped]
    for suite in {suite for suite, *_ in given if suite in shipped}:
        entries += [(suite, e.name, e.kind or "", e.nonzeros) for e in load_suite(suite)]
    for suite, name, kind, nonzeros in entries:
        sizes = groups.setdefault((suite, kind), {})
        sizes[name] = nonzeros or sizes.get(name, 0)
    chosen = {
        (suite, name)
        for (suite, _), sizes in groups.items()
        for rank, name in enumerate(sorted(sizes, key=lambda name: (sizes[name], name)))
        if _DEALING[rank % len(_DEALING)] == which
    }
    return chosen | {(suite, f"{suite}/{name}") for suite, name in chosen if suite}
