"""What the tests of the file formats share."""

import warnings
from codecs import BOM_UTF8
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from fdipa_bench.errors import InputError
from fdipa_bench.formats import ConventionWarning
from fdipa_bench.formats.detection import parse_problem
from fdipa_bench.formats.source import Source
from fdipa_bench.problems import LinearProgram

CASES = Path(__file__).parent / "cases"
NAMES = ("row_names", "column_names")


def parse_with_warnings(content, name="problem", reader="native"):
    """The problem in some text or bytes, and the warnings. Any other kind of warning raises."""
    data = bytearray(content.encode() if isinstance(content, str) else content)
    data = data.removeprefix(BOM_UTF8)
    with warnings.catch_warnings(record=True, action="error") as caught:
        warnings.simplefilter("always", ConventionWarning)
        problem = parse_problem(Source(data, name), reader)
    return problem, [str(each.message) for each in caught]


def parse(content, name="problem"):
    """The problem in some text, which must give no warning."""
    problem, said = parse_with_warnings(content, name)
    assert not said, said
    return problem


def refusal(content, name="problem", reader="native"):
    with pytest.raises(InputError) as caught:
        parse_with_warnings(content, name, reader)
    return caught.value


def differences(left, right, ignore=()):
    """The names of the fields in which two problems are not exactly equal."""

    def equal(a, b):
        if sparse.issparse(a):
            return a.shape == b.shape and (a != b).nnz == 0
        return np.array_equal(a, b)

    names = (field.name for field in fields(left) if field.name not in ignore)
    return [name for name in names if not equal(getattr(left, name), getattr(right, name))]


def without_added_columns(read, written):
    """A problem read from the LP format, with the columns of its ranges and constant put back."""
    end = read.columns - bool(written.offset)
    kept, added = slice(written.columns), slice(written.columns, end)
    ranges = read.A[:, added]
    assert (ranges.data == -1).all() and (np.diff(ranges.indptr) == 1).all()
    assert not read.c[added].any() and not read.A[:, end:].nnz
    assert (read.lower[end:] == 1).all() and (read.upper[end:] == 1).all()
    sides = {"row_lower": read.row_lower.copy(), "row_upper": read.row_upper.copy()}
    for side, bounds in zip(sides.values(), (read.lower, read.upper), strict=True):
        assert not side[ranges.indices].any()
        side[ranges.indices] = bounds[added]
    vectors = {name: getattr(read, name)[kept] for name in ("c", "lower", "upper", "column_names")}
    return replace(
        read, A=read.A[:, kept], offset=read.offset + read.c[end:].sum(), **vectors, **sides
    )


def dense_matrices(problem):
    """F0 to Fm of an SDP, each as one symmetric matrix."""
    starts = np.cumsum([0, *map(abs, problem.block_sizes)])[problem.block]
    matrices = np.zeros((problem.variables + 1, problem.order, problem.order))
    i, j = starts + problem.row, starts + problem.column
    matrices[problem.matrix, i, j] = matrices[problem.matrix, j, i] = problem.value
    return matrices


def highs_optimum(problem):
    """The status and objective of an LP, by SciPy's HiGHS."""

    def solve(c):
        rows = LinearConstraint(problem.A, problem.row_lower, problem.row_upper)
        return milp(
            c, constraints=[rows] * bool(problem.rows), bounds=(problem.lower, problem.upper)
        )

    result = solve(problem.sense * problem.c)
    if result.success:
        return "optimal", problem.sense * result.fun + problem.offset
    return ("unbounded" if solve(0 * problem.c).success else "infeasible"), None


def random_linear_program(seed):
    """Every kind of row and bound. Sides are multiples of 1/8, so that each range is exact."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(2, 12, 2)

    def sides(count):
        lower = rng.integers(-40, 40, count) / 8 * (rng.random(count) < 0.7)
        upper = lower + rng.choice([0, 0.125, 3, np.inf], count)
        return np.where(rng.random(count) < 0.3, -np.inf, lower), upper

    def values(*shape):
        return (
            rng.normal(size=shape) * 10.0 ** rng.integers(-5, 9, shape) * (rng.random(shape) < 0.5)
        )

    (row_lower, row_upper), (lower, upper) = sides(rows), sides(columns)
    return LinearProgram(
        c=values(columns),
        A=values(rows, columns),
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
        offset=float(values(1)[0]),
        maximize=bool(seed % 2),
    )
