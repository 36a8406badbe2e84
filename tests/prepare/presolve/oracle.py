"""Answers from HiGHS, with its own presolve off, and random problems that invite reductions."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import sparse

from fdipa_bench.prepare.presolve import ALL, presolve
from fdipa_bench.problems import LinearProgram, Solution, Status
from fdipa_bench.verify import verify

INF = np.inf


def _loaded(problem, interior=True):
    highspy = pytest.importorskip("highspy", reason="needs highspy for independent answers")
    # HiGHS keeps one pool of threads for the process, and refuses a run that asks for another.
    highspy.Highs.resetGlobalScheduler(True)
    highs, lp = highspy.Highs(), highspy.HighsLp()
    options = {"output_flag": False, "presolve": "off", "threads": 1, "run_crossover": "off"}
    options |= {"solver": "ipm" if interior else "simplex", "ipm_optimality_tolerance": 1e-10}
    options |= {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
    options |= {"ipm_iteration_limit": 300, "small_matrix_value": 1e-12}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    lp.num_row_, lp.num_col_ = problem.A.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = problem.c, problem.lower, problem.upper
    lp.row_lower_, lp.row_upper_, lp.offset_ = problem.row_lower, problem.row_upper, problem.offset
    matrix = lp.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = (
        problem.A.indptr,
        problem.A.indices,
        problem.A.data,
    )
    highs.passModel(lp)
    return highs


def highs_presolved_shape(problem):
    highs = _loaded(problem)
    highs.setOptionValue("presolve", "on")
    highs.presolve()
    reduced = highs.getPresolvedLp()
    return reduced.num_row_, reduced.num_col_


def _optimum(problem, interior):
    """x and y, or None. An interior answer has had no crossover."""
    highs = _loaded(problem, interior)
    highs.run()
    if highs.getModelStatus().name != "kOptimal":
        return _optimum(problem, interior=False) if interior else None
    answer = highs.getSolution()
    pair = np.array(answer.col_value), np.array(answer.row_dual)
    # On an unbounded optimal face the interior point may drift too far out to be an answer.
    if interior and not verify(problem, Solution(Status.OPTIMAL, *pair)).verified:
        return _optimum(problem, interior=False)
    return pair


def _elastic(problem):
    """The problem of least total violation. Its multipliers are a Farkas ray, if there is one."""
    identity, extra = sparse.eye_array(problem.rows), np.zeros(2 * problem.rows)
    return LinearProgram(
        c=np.concatenate((0 * problem.c, extra + 1)),
        A=sparse.hstack((problem.A, identity, -identity)),
        row_lower=problem.row_lower,
        row_upper=problem.row_upper,
        lower=np.concatenate((problem.lower, extra)),
        upper=np.concatenate((problem.upper, extra + INF)),
    )


def _recession(problem):
    """The problem of the steepest feasible direction in the unit box."""
    return replace(
        problem,
        row_lower=np.where(problem.row_lower > -INF, 0, -INF),
        row_upper=np.where(problem.row_upper < INF, 0, INF),
        lower=np.where(problem.lower > -INF, 0, -1),
        upper=np.where(problem.upper < INF, 0, 1),
    )


def solve(problem, interior=False):
    """The status with its evidence; `stalled` if HiGHS gives neither."""
    if problem.columns == 0 and (problem.row_lower <= 0).all() and (problem.row_upper >= 0).all():
        return Solution(Status.OPTIMAL, np.empty(0), np.zeros(problem.rows))
    if pair := _optimum(problem, interior):
        return Solution(Status.OPTIMAL, *pair)
    nearest = _optimum(_elastic(problem), interior=False)
    if nearest and nearest[0][problem.columns :].sum() > 1e-9:
        return Solution(Status.INFEASIBLE, y=nearest[1])
    steepest = _optimum(_recession(problem), interior=False)
    if nearest and steepest and problem.c @ steepest[0] < -1e-9:
        return Solution(Status.UNBOUNDED, nearest[0][: problem.columns], ray=steepest[0])
    return Solution(Status.STALLED)


def round_trip(problem, reductions=ALL, interior=False):
    """Presolve, solve and restore. The answer must verify on the problem itself."""
    presolved = presolve(problem, reductions)
    answer = presolved.certificate or presolved.restore(solve(presolved.problem, interior))
    verdict = verify(problem, answer)
    assert verdict.verified, f"{answer.status}: {verdict.reason}; after {presolved.counts}"
    return answer


def _bounds_around(rng, point, shares):
    """Bounds that hold at the point, often with equality. `shares` weighs the five kinds."""
    kind = rng.choice(["lower", "upper", "both", "equal", "free"], len(point), p=shares)
    below, above = rng.choice([0, 0, 1, 3], (2, len(point))) * (kind != "equal")
    lower = np.where(np.isin(kind, ["upper", "free"]), -INF, point - below)
    return lower, np.where(np.isin(kind, ["lower", "free"]), INF, point + above)


def _multipliers(rng, point, lower, upper):
    sizes = rng.choice([0, 0, 1, 2], (2, len(point)))
    return sizes[0] * (point == lower) - sizes[1] * (point == upper)


@cache
def random_problem(seed, largest=12):
    """A small, sparse, degenerate problem in integers. About a third have no optimum."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, largest, 2)
    pattern = rng.random((rows, columns)) < rng.uniform(1.5, 4) / max(rows, columns)
    A = rng.choice([-3.0, -2, -1, -1, 1, 1, 1, 2, 5], (rows, columns)) * pattern
    for lines in (A, A.T):
        for _ in range(rng.integers(3)):
            target, first, second = rng.integers(len(lines), size=3)
            lines[target] = rng.choice([-2, -1, 1, 3]) * lines[first] + (
                rng.choice([0, 0, 1]) * lines[second]
            )
    x = rng.choice([0.0, 0, 0, 1, 2, -1, 4], columns)
    lower, upper = _bounds_around(rng, x, [0.5, 0.1, 0.25, 0.03, 0.12])
    equalities = rng.uniform(0, 0.9)
    shares = np.array([0.4, 0.4, 0.15, 0, 0.05]) * (1 - equalities) + [0, 0, 0, equalities, 0]
    row_lower, row_upper = _bounds_around(rng, A @ x, shares)
    y = _multipliers(rng, A @ x, row_lower, row_upper)
    c = A.T @ y + _multipliers(rng, x, lower, upper)
    if rng.random() < 0.4:
        c += rng.integers(-2, 3, columns)
    shift = rng.integers(-3, 4, rows) * (rng.random(rows) < 0.3) * (rng.random() < 0.35)
    return LinearProgram(
        c=c,
        A=A,
        row_lower=row_lower + shift,
        row_upper=row_upper + shift,
        lower=lower,
        upper=upper,
        offset=float(rng.integers(-5, 6)),
    )
