"""Walks an MPS file's sections, and tells the fixed layout from the free one."""

import re

import numpy as np

from ...errors import unknown_name
from ...problems import LinearProgram
from ...problems.exact import ExactLinearProgram
from ..lines import Lines, batches, syntax
from ..numbers import parse_numbers
from ..source import Fault, Source
from ..spans import Spans
from ..text import CHUNK_BYTES
from .fields import ROW_SECTIONS, Layout, fixed_layout, free_layout
from .meaning import Objective, exact_program, linear_program
from .sections import Sections

SYNTAX = syntax(column_1_comments=b"*")
DATA_SECTIONS = (*ROW_SECTIONS, "COLUMNS", "RHS", "RANGES", "BOUNDS")
SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", *DATA_SECTIONS, "ENDATA")
NONLINEAR_SECTIONS = (
    *("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"),
    *("SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ"),
)
SENSES = ("MIN", "MAX", "MINIMIZE", "MAXIMIZE", "MINIMISE", "MAXIMISE")  # the odd ones maximise
LATER_SECTION = re.compile(rf"(?i)\n(ROWS|{'|'.join(NONLINEAR_SECTIONS)})(?=\s|$)".encode())


def read_mps(source: Source) -> LinearProgram:
    walk = _walk(source)
    return linear_program(walk.sections, walk.objective)


def read_exact_mps(source: Source) -> ExactLinearProgram:
    walk = _walk(source)
    return exact_program(walk.sections, walk.objective)


def _walk(source: Source) -> "_Walk":
    """The fixed layout counts if the whole file makes sense in it, and otherwise the free one.

    If neither does, the fault to report is that of the layout which reads further.
    """
    if not _mentions_endata(source.data):  # and so its last line may be faulty only by the cut
        raise _cut_short(source)
    faults = {}
    for layout in (fixed_layout, free_layout):
        try:
            walk = _Walk(source, layout).run()
        except Fault as fault:
            faults[layout] = fault.with_traceback(None)
        else:
            return _free_if_ambiguous(walk)
    earliest = [_earliest_fault(source, *attempt) for attempt in reversed(faults.items())]
    raise max(earliest, key=lambda fault: fault.line or 0)


def _free_if_ambiguous(walk: "_Walk") -> "_Walk":
    """Short words of a free file can line up so that `x r 1` passes for one name with spaces."""
    sections, source = walk.sections, walk.source
    for table in (sections.columns, *(sets.table for sets in sections.sets.values())):
        joined = table.names.joined()
        if (space := joined.find(b" ")) >= 0:
            try:
                free = _Walk(source, free_layout).run()
            except Fault:
                return walk
            index = joined.count(b"\n", 0, space)
            cause = "the file makes sense in both layouts and is read as free, not with the name"
            source.warn(f"{cause} {table.names.quoted(index)}", table.names.start[index])
            return free
    return walk


def _earliest_fault(source: Source, layout: Layout, fault: Fault) -> Fault:
    """Checks run on whole batches, so the fault found first need not be the first in the file."""
    while True:
        line_start = source.data.rfind(b"\n", 0, fault.offset) + 1
        try:
            _Walk(source, layout).run(stop=line_start)
        except Fault as earlier:
            fault = earlier.with_traceback(None)
        else:
            return fault


def _mentions_endata(data: bytearray) -> bool:
    starts = reversed(range(0, len(data), CHUNK_BYTES))
    return any(b"ENDATA" in data[start : start + CHUNK_BYTES + 5].upper() for start in starts)


def _cut_short(source: Source) -> Fault:
    return source.fault("the file ends with no ENDATA, so it may be cut short", len(source.data))


class _Walk:
    """One attempt to read the file, in one layout."""

    def __init__(self, source: Source, layout: Layout) -> None:
        self.source, self.layout = source, layout
        self.sections, self.objective = Sections(source), Objective()
        self.section = ""
        self.seen: set[str] = set()
        self.end: int | None = None

    def run(self, stop: int | None = None) -> "_Walk":
        for lines in batches(self.source, SYNTAX, stop):
            self._read_batch(lines)
            if self.section == "ENDATA":
                break
        self.sections.refuse_repeats()
        if stop is None:
            self._check_end()
        return self

    def _read_batch(self, lines: Lines) -> None:
        done = 0
        for header in np.flatnonzero(lines.words.start[lines.first[:-1]] == lines.start).tolist():
            self._read_data(lines.part(done, header))
            self._read_header(lines.part(header, header + 1).words)
            if self.section == "ENDATA":
                return
            done = header + 1
        self._read_data(lines.part(done))

    def _read_header(self, words: Spans) -> None:
        name = words.text(0).upper()
        if self._awaits_value() and name not in SECTIONS:
            self._read_value(words)
            return
        if cause := self._fault_of_header(name, words):
            raise self.source.fault(cause, words.start[0])
        self.section = name
        self.seen.add(name)
        if name in ("OBJSENSE", "OBJNAME") and len(words) > 1:
            self._read_value(words[1:])
        elif name == "ENDATA":
            self.end = int(words.end[0])

    def _fault_of_header(self, name: str, words: Spans) -> str:
        if self._awaits_value():
            return f"{self.section} has no value before {name}"
        if name in NONLINEAR_SECTIONS:
            return _not_linear(name)
        if name not in SECTIONS and self.section in DATA_SECTIONS and len(words) > 1:
            return f"{words.quoted(0)} is no section; a data line must start with a blank"
        if name not in SECTIONS:
            return unknown_name("section", words.quoted(0)[1:-1], SECTIONS)
        if name in self.seen:
            return f"a second {name} section; a data line must start with a blank"
        if name in DATA_SECTIONS and len(words) > 2 and words.text(1)[0] not in "$*":
            return f"unexpected {words.quoted(1)} after {name}; a data line must start with a blank"
        if name == "ENDATA" and "ROWS" not in self.seen:
            return "the file has no ROWS section"
        return ""

    def _awaits_value(self) -> bool:
        values = {"OBJSENSE": self.objective.maximize, "OBJNAME": self.objective.name}
        return self.section in values and values[self.section] is None

    def _read_value(self, words: Spans) -> None:
        if self.section == "OBJNAME":
            self.objective.name = Spans(self.source, words.start[:1], words.end[-1:])
            return
        sense = words[:1].keyword(SENSES)
        words.refuse(sense < 0, "unknown sense {}; expected MIN or MAX")
        self.objective.maximize = bool(sense[0] % 2)

    def _read_data(self, lines: Lines) -> None:
        if len(lines) and self._awaits_value():
            self._read_value(lines.part(0, 1).words)
            lines = lines.part(1)
        if not len(lines):
            return
        if self.section not in DATA_SECTIONS:
            cause = f"unexpected {lines.words.quoted(0)}; a section's name starts in column 1"
            raise self.source.fault(cause, lines.start[0])
        if self.section == "ROWS":
            self._refuse_several_objectives(lines)
        declared = self.sections.columns if self.section == "BOUNDS" else self.sections.rows
        self.sections.add(self.section, self.layout(lines, self.section, declared))

    def _refuse_several_objectives(self, lines: Lines) -> None:
        """Gurobi and CPLEX put a priority, a weight and two tolerances after each N row."""
        first = lines.first[:-1][lines.counts == 6]
        weighted = lines.words[first].keyword(("N",)) == 0
        for place in range(2, 6):
            weighted &= ~np.isnan(parse_numbers(lines.words[first + place]))
        cause = "the file has several objectives, with priorities and weights; write it with one"
        self.source.refuse(weighted, lines.words.start[first], cause)

    def _check_end(self) -> None:
        if self.end is None:
            raise _cut_short(self.source)
        # Some programs write a quadratic objective after ENDATA, as if it were another problem.
        if later := LATER_SECTION.search(self.source.data, self.end):
            name = later[1].decode().upper()
            cause = "a second problem follows ENDATA; put each in a file of its own"
            raise self.source.fault(cause if name == "ROWS" else _not_linear(name), later.start(1))


def _not_linear(section: str) -> str:
    return f"a {section} section makes this more than a linear program"
