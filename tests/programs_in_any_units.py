"""Seeded LPs with a known answer, written in other units and with idle bounds and constants."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fdipa_bench.problems import LinearProgram, Solution, Status
from fdipa_bench.runs.result import CLAIMS
from tests.random_programs import bounds_around, highs_answer

STATUSES = (Status.OPTIMAL, Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


class Known(NamedTuple):
    problem: LinearProgram
    answer: Solution
    units: np.ndarray | float = 1.0  # what 1 in each column of the integer program has become

    def is_right(self, status, x):
        """The true status, and an optimum within 1e-5 of its size without the constant."""
        status = status if status in CLAIMS else Status.OPTIMAL  # a verified point with no claim
        if status != self.answer.status or status != Status.OPTIMAL:
            return status == self.answer.status
        c, best = self.problem.c, self.answer.x
        # An optimum of zero has no size, so that of the costs at the integer point stands in.
        size = max(abs(c @ best), 0.1 * np.abs(c * best).max()) or np.abs(c * self.units).max()
        return abs(c @ (np.clip(x, self.problem.lower, self.problem.upper) - best)) <= 1e-5 * size


def integer_program(seed):
    """Small integers throughout, so that the answer is exact."""
    rng, status = np.random.default_rng([seed, 0]), STATUSES[seed % len(STATUSES)]
    m, n = rng.integers(2, rng.choice([6, 15, 40]), 2)
    A = rng.integers(-9, 10, (m, n)) * (rng.random((m, n)) < rng.uniform(0.2, 0.9))
    x = rng.integers(-5, 10, n) * (rng.random(n) < rng.choice([0.5, 1]))
    kind = rng.choice(["interior", "degenerate"])
    lower, upper, z = bounds_around(x, 0.5, kind, rng)
    row_lower, row_upper, y = bounds_around(A @ x, 0.5, kind, rng, fixed=0.25)
    c, answer = A.T @ y + z, Solution(status, x * 1.0, y * 1.0)
    if status == Status.INFEASIBLE:  # one more row asks for less than the optimum
        A, row_lower = np.vstack([A, c]), np.append(row_lower, -np.inf)
        row_upper = np.append(row_upper, c @ x - rng.choice([0.125, 1, 8]))
        c = rng.integers(-9, 10, n) * (rng.random() < 0.8)
        answer = Solution(status, y=np.append(y, -1.0))
    elif status == Status.UNBOUNDED:  # the bounds in the way of a ray go
        ray = rng.integers(-3, 4, n) * (rng.random(n) < 0.4)
        ray[0] = 1
        c[0] -= c @ ray + rng.integers(1, 9)
        upper[ray > 0], row_upper[A @ ray > 0] = np.inf, np.inf
        lower[ray < 0], row_lower[A @ ray < 0] = -np.inf, -np.inf
        answer = Solution(status, x * 1.0, ray=ray * 1.0)
    bounds = {"lower": lower, "upper": upper, "row_lower": row_lower, "row_upper": row_upper}
    problem = LinearProgram(c=c, A=A, **bounds)
    if rng.random() < 0.5:
        problem = replace(problem, c=-problem.c, maximize=True)
        answer = replace(answer, y=-answer.y) if status == Status.OPTIMAL else answer
    return Known(problem, answer)


def in_other_units(known, seed, idle_bounds=True):
    """Rows, columns, costs and right sides each get, most often, factors of 1e-9 to 1e9."""
    rng, (problem, answer, _) = np.random.default_rng([seed, 1]), known
    shapes = (problem.rows, problem.columns, (), ())
    r, s, cost, side = (
        10 ** (rng.uniform(-9, 9, shape) * (rng.random() < 0.6)) for shape in shapes
    )
    units = side / s
    problem = replace(
        problem,
        c=problem.c * s * cost,
        A=r[:, None] * problem.A.toarray() * s,
        row_lower=problem.row_lower * r * side,
        row_upper=problem.row_upper * r * side,
        lower=problem.lower * units,
        upper=problem.upper * units,
        offset=rng.choice([0, 0, 1, -1]) * 10 ** rng.uniform(-9, 12),
    )
    x, ray = (None if v is None else v * units for v in (answer.x, answer.ray))
    y = None if answer.y is None else answer.y * cost / r
    known = Known(problem, replace(answer, x=x, y=y, ray=ray), units)
    return _with_idle_bounds(known, r * side, rng) if idle_bounds and rng.random() < 0.5 else known


def _with_idle_bounds(known, row_units, rng):
    """Missing bounds become finite, from 1e4 times their line's unit to just under 1e20."""
    problem, answer, units = known
    ray = np.zeros(problem.columns) if answer.ray is None else answer.ray
    share, same = rng.choice([0.3, 1]), 10 ** rng.uniform(10, 19.9) * (rng.random() < 0.5)
    changes = {}
    for prefix, unit, moves in (("", units, ray), ("row_", row_units, problem.A @ ray)):
        for name, sign in ((f"{prefix}lower", -1), (f"{prefix}upper", 1)):
            bound = getattr(problem, name)
            far = same or unit * 10 ** rng.uniform(4, 16, len(bound))
            idle = np.isinf(bound) & (sign * moves <= 0) & (rng.random(len(bound)) < share)
            changes[name] = np.where(idle & (1e4 * unit <= far) & (far < 1e20), sign * far, bound)
    return known._replace(problem=replace(problem, **changes))


def program_in_any_units(seed):
    return in_other_units(integer_program(seed), seed)


def wrong_answer_in_any_units(seed):
    """The answer to a program, kept after one number changed by 1 and made it wrong; or None."""
    rng, (problem, answer, _) = np.random.default_rng([seed, 3]), integer_program(seed)
    for name in rng.choice(["c", "A", "lower", "upper", "row_lower", "row_upper"], 6):
        data = problem.A.toarray() if name == "A" else getattr(problem, name).copy()
        place = rng.integers(data.size)
        data.flat[place] = rng.choice([-1, 1]) + np.nan_to_num(data.flat[place], posinf=0, neginf=0)
        changed = replace(problem, **{name: data})
        status, optimum = highs_answer(changed)
        if status not in (None, answer.status) or (
            status == Status.OPTIMAL and abs(optimum - changed.c @ answer.x) > 0.05
        ):
            return in_other_units(Known(changed, answer), seed)
    return None


def program_with_far_bounds(seed):
    """An integer program whose missing bounds are all one far number, as a modelling tool writes
    them, with its status and optimum. What was unbounded now ends at the far bounds."""
    rng, (problem, answer, _) = np.random.default_rng([seed, 2]), integer_program(seed)
    far = rng.choice([1e10, 1e12, 1e15, 9.99e19, 10 ** rng.uniform(10, 20)])
    if rng.random() < 0.3:  # the bounds as rows with one entry
        problem = replace(
            problem,
            A=np.vstack([problem.A.toarray(), np.eye(problem.columns)]),
            row_lower=np.append(problem.row_lower, problem.lower),
            row_upper=np.append(problem.row_upper, problem.upper),
            lower=-np.inf,
            upper=np.inf,
        )
        names = ["row_lower", "row_upper"]
    else:
        names = ["lower", "upper", "row_lower", "row_upper"][: rng.choice([2, 4])]

    def within(limit):
        return replace(problem, **{k: np.clip(getattr(problem, k), -limit, limit) for k in names})

    if answer.status == Status.INFEASIBLE:
        return within(far), Status.INFEASIBLE, None
    if answer.status == Status.OPTIMAL:
        return within(far), Status.OPTIMAL, problem.c @ answer.x
    # So far out, the optimum is linear in the limit.
    first, second = (highs_answer(within(limit))[1] for limit in (1e6, 2e6))
    return within(far), Status.OPTIMAL, first + (second - first) * (far / 1e6 - 1)
