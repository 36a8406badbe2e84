"""Splits a CBF file into its sections, and checks each against the sizes declared before it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...problems import Floats, Ints
from ..limits import BLOCK_ORDER, DIMENSION
from ..lines import Lines, batches, syntax
from ..numbers import checked_numbers
from ..repeats import repeated_pairs
from ..source import Source
from ..spans import Spans

DOMAINS = ("F", "L+", "L-", "L=", "Q", "QR")
LATEST_VERSION = 4
# What each index of a table counts. A matrix is followed by a row and a column of it.
TABLES = {
    "OBJFCOORD": ("PSDVAR",),
    "OBJACOORD": ("VAR",),
    "FCOORD": ("CON", "PSDVAR"),
    "ACOORD": ("CON", "VAR"),
    "BCOORD": ("CON",),
    "HCOORD": ("PSDCON", "VAR"),
    "DCOORD": ("PSDCON",),
}
_REFUSED = {
    "CHANGE": "CHANGE begins a sequence of problems; a file may hold only one",
    "POWCONES": "POWCONES declares power cones, which are not read",
    "POW*CONES": "POW*CONES declares dual power cones, which are not read",
}
_SYNTAX = syntax(comments=b"#")


class Table(NamedTuple):
    """`indices` has a row for each index. In a matrix, the last two have row ≤ column."""

    indices: Ints
    values: Floats


@dataclass
class Sections:
    """`sizes` holds those of the cones of VAR and CON, and the orders of PSDVAR and PSDCON."""

    sizes: dict[str, Ints] = field(default_factory=dict)
    domains: dict[str, Ints] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    maximize: bool = False
    offset: float = 0.0


class SectionReader:
    def __init__(self, source: Source) -> None:
        parts, self._source = list(batches(source, _SYNTAX)), source
        start, end, counts, line_start = (
            np.concatenate([np.zeros(0, np.int64), *arrays])
            for arrays in zip(
                *((p.words.start, p.words.end, p.counts, p.start) for p in parts), strict=True
            )
        )
        self._lines = Lines(Spans(source, start, end), np.append(0, np.cumsum(counts)), line_start)
        self._at, self._keyword, self._found = 0, "the file", Sections()

    def read(self) -> Sections:
        seen = set()
        while self._at < len(self._lines):
            line = self._lines.part(self._at, self._at + 1)
            keyword, offset = line.words.text(0), line.start[0]
            if keyword in seen:
                raise self._source.fault(f"{keyword} is given twice", offset)
            if keyword in _REFUSED:
                raise self._source.fault(_REFUSED[keyword], offset)
            self._at += 1
            previous, self._keyword = self._keyword, keyword
            if len(line.words) > 1 or not self._section(keyword):
                cause = f"expected a keyword after {previous}, found {line.words.quoted(0)}"
                raise self._source.fault(cause, offset)
            seen.add(keyword)
        for needed in ("OBJSENSE",) if seen & {"VAR", "PSDVAR"} else ("VAR or PSDVAR",):
            if needed not in seen:
                raise self._source.fault(f"the file has no {needed}", len(self._source.data))
        return self._found

    def _section(self, keyword: str) -> bool:
        """False if there is no such section."""
        if keyword == "VER":
            version = self._take(1, 1)
            newer = self._whole(version) > LATEST_VERSION
            version.refuse(newer, f"CBF version {{}} is newer than {LATEST_VERSION}")
        elif keyword == "OBJSENSE":
            sense = (word := self._take(1, 1)).keyword(("MIN", "MAX"))
            word.refuse(sense < 0, "OBJSENSE must be MIN or MAX, not {}")
            self._found.maximize = bool(sense[0])
        elif keyword == "OBJBCOORD":
            self._found.offset = float(checked_numbers(self._take(1, 1))[0])
        elif keyword == "INT":
            if len(words := self._take(self._count(), 1)):
                self._below(words, self._total("VAR"), "VAR")
                self._source.warn("INT is dropped, and the relaxation is solved", words.start[0])
        elif keyword in ("VAR", "CON"):
            self._cones(keyword)
        elif keyword in ("PSDVAR", "PSDCON"):
            self._orders(keyword)
        elif keyword in TABLES:
            self._table(keyword)
        else:
            return False
        return True

    def _cones(self, keyword: str) -> None:
        total, count = self._whole(header := self._take(1, 2)).tolist()
        self._limit(total, f"the size of {keyword}", header)
        words = self._take(count, 2)
        names, lengths = words[np.arange(0, 2 * count, 2)], words[np.arange(1, 2 * count, 2)]
        domains, sizes = names.keyword(DOMAINS), self._whole(lengths)
        exponential = names.keyword(("EXP", "EXP*")) >= 0
        names.refuse(exponential, "{} is an exponential cone, which is not read")
        names.refuse(names.starts_with("@"), "{} is a power cone, which is not read")
        names.refuse(domains < 0, f"the cone {{}} is none of {', '.join(DOMAINS)}")
        lengths.refuse(sizes < 1 + (domains == DOMAINS.index("QR")), "{} is too short for its cone")
        if sizes.sum() != total:
            cause = f"{keyword} declares {total} entries, but its cones have {sizes.sum()}"
            raise self._source.fault(cause, header.start[0])
        self._found.sizes[keyword], self._found.domains[keyword] = sizes, domains

    def _orders(self, keyword: str) -> None:
        orders = self._found.sizes[keyword] = self._whole(words := self._take(self._count(), 1))
        words.refuse(orders < 1, "a matrix cannot have the order {}")
        if orders.max(initial=0) > BLOCK_ORDER.value:
            line = self._source.line(words.start[orders.argmax()])
            raise BLOCK_ORDER.exceeded("the order of a matrix", self._source.path, line)
        entries = orders * (orders + 1) // 2 if keyword == "PSDVAR" else orders
        self._limit(int(entries.sum()), f"the size of {keyword}", words)

    def _table(self, keyword: str) -> None:
        axes = TABLES[keyword]
        matrix = next((axis for axis in axes if axis.startswith("PSD")), None)
        width = len(axes) + (3 if matrix else 1)
        words = self._take(self._count(), width)
        columns = [words[np.arange(k, len(words), width)] for k in range(width)]
        indices = [self._below(columns[k], self._total(a), a) for k, a in enumerate(axes)]
        major, minor = indices[0], indices[-1]
        if matrix:
            order = self._found.sizes.get(matrix, np.zeros(0, np.int64))[
                indices[axes.index(matrix)]
            ]
            corner = [self._below(column, order, "its matrix") for column in columns[-3:-1]]
            indices += [np.minimum(*corner), np.maximum(*corner)]
            place = np.unique(indices[-2] * order + indices[-1], return_inverse=True)[1]
            minor = minor * len(place) + place
        cause = f"{keyword} gives this entry twice" + ", or with its mirror image" * bool(matrix)
        self._source.refuse(repeated_pairs(major, minor), columns[0].start, cause)
        self._found.tables[keyword] = Table(np.array(indices), checked_numbers(columns[-1]))

    def _take(self, count: int, width: int) -> Spans:
        """The words of the next lines."""
        lines = self._lines.part(self._at, min(self._at + count, len(self._lines)))
        cause = f"this line of {self._keyword} must have {width} {'field' + 's' * (width > 1)}"
        self._source.refuse(lines.counts != width, lines.start, cause)
        if len(lines) < count:
            raise self._source.fault(
                f"the file ends inside {self._keyword}", len(self._source.data)
            )
        self._at += count
        return lines.words

    def _count(self) -> int:
        return int(self._whole(self._take(1, 1))[0])

    def _total(self, axis: str) -> int:
        sizes = self._found.sizes.get(axis, np.zeros(0, np.int64))
        return len(sizes) if axis.startswith("PSD") else int(sizes.sum())

    def _whole(self, words: Spans) -> Ints:
        values = checked_numbers(words)
        bad = (values < 0) | (values >= 2**32) | (values % 1 != 0)
        words.refuse(bad, f"{{}} is no count or index, as {self._keyword} needs here")
        return values.astype(np.int64)

    def _below(self, words: Spans, size: int | Ints, what: str) -> Ints:
        indices = self._whole(words)
        words.refuse(indices >= size, f"the index {{}} lies outside {what}; indices start at 0")
        return indices

    def _limit(self, size: int, what: str, words: Spans) -> None:
        if size > DIMENSION.value:
            raise DIMENSION.exceeded(what, self._source.path, self._source.line(words.start[0]))
