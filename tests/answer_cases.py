"""The small problems in `answers/` that mislead solvers, each with its true status and optimum."""

import csv
from pathlib import Path

from fdipa_bench.formats import read_problem
from fdipa_bench.formats.solution import read_solution

ANSWERS = Path(__file__).with_name("answers")


def cases(kind, default=None):
    """The rows for "lp" or "sdp" by file name; `default` is what the default solver owes."""
    rows = csv.DictReader((ANSWERS / f"expected-{kind}.csv").read_text("utf-8").splitlines())
    return {row["file"]: row for row in rows if default in (None, row["default"])}


def with_wrong_answers(kind):
    return [name for name in cases(kind) if _wrong_path(name).exists()]


def wrong_answer(name):
    """The problem, and its stored wrong answer."""
    problem = read_problem(ANSWERS / name)
    return problem, read_solution(_wrong_path(name), problem)


def _wrong_path(name):
    return (ANSWERS / name).with_suffix(".wrong.json")
