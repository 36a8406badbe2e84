"""Damage for problem files, and what must hold whatever the damage.

The fuzzer and the seeded tests share both.
"""

import re

import numpy as np

from fdipa_bench.errors import InputError
from fdipa_bench.formats.conic.cbf import write_cbf
from fdipa_bench.formats.lp import write_lp
from fdipa_bench.formats.lp.items import GUROBI_MARK
from fdipa_bench.formats.mps import write_mps
from fdipa_bench.formats.sdpa import write_sdpa
from tests.formats.emps_writer import SAMPLE, emps_text, with_new_checks
from tests.formats.kit import CASES, NAMES, differences, parse_with_warnings, without_added_columns

FORMATS = ("mps", "lp", "sdpa", "emps", "cbf")
WORDS = (
    b"NAME ROWS COLUMNS RHS RANGES BOUNDS ENDATA OBJSENSE OBJNAME MAX SOS 'MARKER' 'INTORG' "
    b"'INTEND' N E L G UP LO FX FR MI PL BV LI UI SC $ * \" { } , = 0 1 2 3 5 -1 -2 -0 +.5 1d3 "
    b"min st Bounds free gen bin semi End + - < <= >= =< : c: [ ] ( ) ^ -> \\ 2x 1,5 x[a-b] "
    b"VER VAR CON PSDVAR PSDCON INT OBJBCOORD HCOORD DCOORD FCOORD F L+ L- L= Q QR EXP # "
    b"1e19 1e20 -1e30 1e308 -1e308 1e999 1e-999 inf -Infinity nan 99999 4294967297 0.5 1e . "
    b"123456789012345678901234567890 \xc3\xa9 \xff \x80 \x00 \t \r \x1a \xc2\xa0 \xe2\x80\xa8"
).split(b" ")


def seeds(form):
    if form == "emps":
        wide = {f"C{k}": [("COST", f"{k}.25"), ("TIE", "1.5")] for k in range(75)}
        long = SAMPLE | {"columns": SAMPLE["columns"] | wide, "extension_after": 3}
        return [emps_text(**sample).encode() for sample in (SAMPLE, long)]
    pattern = "*.dat*" if form == "sdpa" else f"*.{form}"
    texts = [path.read_bytes() for path in sorted(CASES.glob(pattern))]
    return texts + [GUROBI_MARK + b"\n" + text for text in texts if b"ship[" in text]


def mutated(data, form, random):
    """One change to a line, a word or a byte. Most emps files then get valid check lines."""
    lines = data.split(b"\n")
    at = random.randrange(len(lines))
    line = lines[at]
    start, end = random.choice([word.span() for word in re.finditer(rb"\S+", line)] or [(0, 0)])
    word = random.choice(random.choice([WORDS, data.split() or WORDS]))
    cut = random.randint(0, len(line))
    lines[at : at + 1] = random.choice(
        [
            [],
            [line, random.choice(lines)],
            [word, line],
            [line[:cut]],
            [line[:cut], line[cut:]],
            [b" " + b" ".join(line.split())],
            [line[:start] + word.ljust(end - start) + line[end:]],
            [line[:start] + word + line[end:]],
            [line[:start] + b" " * (end - start) + line[end:]],
            [line[:cut] + word + line[cut:]],
            [line + b" " * random.randint(1, 40) + word],
            [line[:cut] + bytes([random.randrange(32, 127)]) + line[cut + 1 :]],
        ]
    )
    data = b"\n".join(lines)
    if form == "emps" and random.random() < 0.9:
        return with_new_checks(data.decode("latin-1")).encode("latin-1")
    return data


def check(data, scratch):
    """The data gives our own one-line error, or a problem that survives being written and read.

    Returns whether it gave a problem.
    """
    try:
        problem, _ = parse_with_warnings(data)
    except InputError as error:
        assert error.path == "problem" and len(str(error).splitlines()) == 1, repr(str(error))
        assert error.line is None or 1 <= error.line <= data.count(b"\n") + 1
        return False
    if problem.kind == "lp" and problem.columns:
        write_lp(problem, scratch)
        again = without_added_columns(parse_with_warnings(scratch.read_bytes())[0], problem)
        assert not differences(problem, again, ignore=NAMES)
        if (problem.row_lower > problem.row_upper).any():
            return True
    if problem.kind == "sdp" and (not problem.is_plain or b"VER" in data):
        # Writing puts the matrices last, and after that nothing changes.
        write_cbf(problem, scratch)
        write_cbf(again := parse_with_warnings(first := scratch.read_bytes())[0], scratch)
        assert scratch.read_bytes() == first and np.array_equal(again.c, problem.c)
        assert np.array_equal(np.sort(again.value), np.sort(problem.value))
        return True
    (write_mps if problem.kind == "lp" else write_sdpa)(problem, scratch)
    again, _ = parse_with_warnings(scratch.read_bytes())
    assert not differences(problem, again, ignore=(*NAMES, "row_upper"))
    if problem.kind == "lp":  # a range is stored as a width, which may round
        np.testing.assert_allclose(again.row_upper, problem.row_upper, rtol=1e-12)
    return True
