"""Seeded random LPs of awkward kinds, with SciPy's HiGHS as the independent answer."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from fdipa_bench.problems import LinearProgram, Status

KINDS = ("interior", "degenerate", "no primal interior", "no dual interior", "arbitrary", "cut off")


def random_program(seed):
    """Built around a primal-dual pair of small integers, so that the intended degeneracy is exact.

    Two in three then get coefficients from about 1e-4 to 1e6, by scaling with powers of two.
    """
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    m, n = rng.integers(1, rng.choice([6, 20, 50]), 2)
    A = rng.integers(-9, 10, (m, n)) * (rng.random((m, n)) < rng.uniform(0.1, 0.7))
    for _ in range(rng.integers(0, 3)):  # dependent rows
        A = np.vstack([A, rng.integers(-2, 3, len(A)) * (rng.random(len(A)) < 0.3) @ A])
    x = rng.integers(-5, 10, n)
    tight = 0.4 if kind == "interior" else 0.7
    lower, upper, z = bounds_around(x, tight, kind, rng)
    row_lower, row_upper, y = bounds_around(A @ x, tight, kind, rng, fixed=0.35)
    c = A.T @ y + z
    if kind == "no primal interior":  # an equation written as two inequalities
        row = rng.integers(-3, 4, n)
        A = np.vstack([A, row, row])
        row_lower = np.append(row_lower, [row @ x, -np.inf])
        row_upper = np.append(row_upper, [np.inf, row @ x])
    elif kind == "no dual interior":  # a free variable written as two columns
        column = rng.integers(-3, 4, len(A))
        A, c = np.column_stack([A, column, -column]), np.append(c, [column @ y, -column @ y])
        lower, upper = np.append(lower, [0, 0]), np.append(upper, [np.inf, np.inf])
    elif kind == "arbitrary":  # often unbounded, and sometimes infeasible as well
        c = rng.integers(-9, 10, n)
        shift = rng.integers(-9, 10, len(A)) * (rng.random() < 0.4)
        row_lower, row_upper = row_lower + shift, row_upper + shift
    elif kind == "cut off":  # infeasible, since the row asks for less than the optimum
        A = np.vstack([A, c])
        row_lower = np.append(row_lower, -np.inf)
        row_upper = np.append(row_upper, c @ x - rng.choice([0.125, 1, 8]))

    spread = rng.integers(0, 3) > 0
    r, s = (2.0 ** (spread * rng.integers(-6, 9, size)) for size in A.shape)
    sense = rng.choice([1, -1])
    return LinearProgram(
        c=sense * c * s,
        A=sparse.csc_array(r[:, None] * A * s),
        row_lower=row_lower * r,
        row_upper=row_upper * r,
        lower=lower / s,
        upper=upper / s,
        offset=float(rng.integers(-5, 6)),
        maximize=bool(sense < 0),
    )


def wild_program(seed):
    """A program with each coefficient drawn on its own from 1e-4 to 1e6, and its optimum.

    HiGHS calls some of these infeasible, so the optimum comes from the construction.
    """
    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, 25, 2)
    A = rng.choice([-1, 1], (m, n)) * 10 ** rng.uniform(-4, 6, (m, n)) * (rng.random((m, n)) < 0.3)
    x = rng.integers(-5, 10, n)
    lower, upper, z = bounds_around(x, 0.4, "interior", rng)
    row_lower, row_upper, y = bounds_around(A @ x, 0.4, "interior", rng, fixed=0.2)
    bounds = {"lower": lower, "upper": upper, "row_lower": row_lower, "row_upper": row_upper}
    c = A.T @ y + z
    return LinearProgram(c=c, A=sparse.csc_array(A), **bounds), float(c @ x)


def bounds_around(values, tight, kind, rng, fixed=0.1):
    """Bounds that `values` meet (one-sided, ranged, fixed or none), and multipliers to match."""
    count = len(values)
    gaps = rng.integers(1, 9, (2, count)).astype(float)
    gaps[rng.random((2, count)) < 0.45] = np.inf
    side = rng.integers(0, 2, count)
    active = rng.random(count) < tight
    gaps[side[active], np.flatnonzero(active)] = 0
    gaps[:, rng.random(count) < fixed] = 0
    sizes = rng.integers(1, 9, (2, count)) * (
        rng.random((2, count)) < (0.5 if kind == "degenerate" else 1)
    )
    return values - gaps[0], values + gaps[1], sizes[0] * (gaps[0] == 0) - sizes[1] * (gaps[1] == 0)


def highs_answer(problem):
    """The status and, if optimal, the objective. The status is None where HiGHS gives up."""
    A, lower, upper = problem.A.tocsr(), problem.row_lower, problem.row_upper
    equal = lower == upper
    below, above = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
    constraints = {
        "A_ub": sparse.vstack([A[above], -A[below]]),
        "b_ub": np.concatenate([upper[above], -lower[below]]),
        "A_eq": A[equal],
        "b_eq": lower[equal],
        "bounds": np.column_stack([problem.lower, problem.upper]),
    }
    result = linprog(problem.sense * problem.c, **constraints)
    if result.status == 0:
        return Status.OPTIMAL, problem.sense * result.fun + problem.offset
    # HiGHS may not tell an infeasible problem from an unbounded one, so ask for a point alone.
    feasibility = linprog(np.zeros(problem.columns), **constraints).status
    if feasibility == 2:
        return Status.INFEASIBLE, None
    if (
        feasibility == 0
        and linprog(problem.sense * problem.c, options={"presolve": False}, **constraints).status
        == 3
    ):
        return Status.UNBOUNDED, None
    return None, None
