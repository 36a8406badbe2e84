"""SDPs with known answers, given idle bounds and then written in random units."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fdipa_bench.problems import SemidefiniteProgram, Solution, Status
from tests.random_sdps import KINDS, SHAPES, dense_matrices, with_answer

_KINDS = [kind for kind in KINDS if kind != "badly scaled"]


class Units(NamedTuple):
    """The factors of F₀, F₁, ..., of each row and column, and of the costs."""

    matrices: np.ndarray
    rows: np.ndarray
    cost: float

    @property
    def objective(self):
        return self.cost * self.matrices[0]

    def exact(self):
        """The nearest powers of two, which round nothing."""
        return Units(*(2 ** np.round(np.log2(factors)) for factors in self))

    def problem(self, problem):
        first = np.append(0, np.cumsum(np.abs(problem.block_sizes)))[problem.block]
        factors = self.rows[first + problem.row] * self.rows[first + problem.column]
        value = problem.value * self.matrices[problem.matrix] * factors
        return replace(problem, c=problem.c * self.matrices[1:] * self.cost, value=value)

    def solution(self, solution):
        x, Y, ray = solution.x, solution.Y, solution.ray
        if Y is not None:
            parts = np.split(self.rows, np.cumsum([len(block) for block in Y])[:-1])
            Y = [
                self.cost * block / (np.outer(d, d) if np.ndim(block) == 2 else d * d)
                for block, d in zip(Y, parts, strict=True)
            ]
        x, ray = (v if v is None else v * self.matrices[0] / self.matrices[1:] for v in (x, ray))
        return replace(solution, x=x, Y=Y, ray=ray)


class Case(NamedTuple):
    """`plain` and its `answer` are in the units of small integers."""

    kind: str
    plain: SemidefiniteProgram
    answer: Solution
    units: Units

    @property
    def problem(self):
        return self.units.problem(self.plain)

    def is_right(self, status, objective):
        """Within 1e-5 of the optimum's size, which for an optimum near zero is its data's."""
        if self.answer.status != Status.OPTIMAL:
            return status == self.answer.status
        if status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return False
        optimum = self.plain.c @ self.answer.x
        return abs(objective / self.units.objective - optimum) <= 1e-5 * (abs(optimum) or 1)


def rescaled_case(seed):
    rng = np.random.default_rng([seed, 12])
    kind = _KINDS[seed % len(_KINDS)]
    problem, answer = with_answer(rng, kind, SHAPES[seed // len(_KINDS) % len(SHAPES)])
    if rng.random() < 0.5:
        problem, answer = _with_idle_bounds(problem, answer, rng)
    return Case(kind, problem, answer, random_units(problem, rng))


def _with_idle_bounds(problem, answer, rng):
    """A diagonal block of ±xᵢ + B ≥ 0, for B from 1e3 to 1e12."""
    chosen = rng.random((2, problem.variables)) < rng.choice([0.2, 1.0])
    if answer.ray is not None:
        chosen[1] &= answer.ray == 0
    side, variable = np.nonzero(chosen)
    if not (count := len(side)):
        return problem, answer
    rows, bounds = np.tile(np.arange(count), 2), 10 ** rng.uniform(3, 12, rng.choice([1, count]))
    bounded = SemidefiniteProgram(
        c=problem.c,
        block_sizes=(*problem.block_sizes, -count),
        matrix=np.concatenate([problem.matrix, variable + 1, 0 * variable]),
        block=np.append(problem.block, 0 * rows + len(problem.block_sizes)),
        row=np.append(problem.row, rows),
        column=np.append(problem.column, rows),
        value=np.concatenate([problem.value, 1 - 2 * side, -bounds * np.ones(count)]),
    )
    return bounded, answer if answer.Y is None else replace(answer, Y=[*answer.Y, np.zeros(count)])


def random_units(problem, rng):
    """Each kind of factor is left out, or runs from 1e-9 to 1e9."""

    def factors(count):
        return 10 ** (rng.uniform(-9, 9, count) * (rng.random() < 0.6))

    orders = np.abs(problem.block_sizes)
    rows = factors(problem.order) if rng.integers(2) else np.repeat(factors(len(orders)), orders)
    return Units(np.append(factors(1), factors(problem.variables)), np.sqrt(rows), factors(1)[0])


def wrong_answers(case, rng):
    """Each is a name, a problem, and an answer that is wrong for it by 1e-4 or more."""
    for name, problem, answer in _plain_wrong_answers(case.plain, case.answer, rng):
        extra = 10 ** rng.uniform(-4.5, 4.5, problem.order - case.plain.order)
        units = case.units._replace(rows=np.append(case.units.rows, extra))
        yield name, units.problem(problem), units.solution(answer)


def _plain_wrong_answers(problem, answer, rng):
    x, Y, c = answer.x, answer.Y, problem.c
    guess = rng.standard_normal(len(c))
    identity = [np.eye(k) if k > 0 else np.ones(-k) for k in problem.block_sizes]
    if answer.status == Status.INFEASIBLE:
        zero = [0 * block for block in Y]
        yield "a point", replace(problem, c=0 * c), Solution(Status.OPTIMAL, guess, Y=zero)
        return
    yield "no certificate", problem, Solution(Status.INFEASIBLE, Y=Y or identity)
    if answer.status == Status.UNBOUNDED:
        yield "a bound stops the ray", _with_row(problem, -answer.ray, -1e9), answer
        return

    for ray in (guess * -np.sign(c @ guess), np.eye(len(c))[-1] - 1e-8 * c):
        yield "no ray", problem, Solution(Status.UNBOUNDED, x, ray=ray)
    if x.any():
        cut = _with_row(problem, x, 1.01 * (x @ x))
        yield "a row cuts x off", cut, replace(answer, Y=[*Y, np.zeros(1)])
    if abs(c @ x) > 0.1 * (np.abs(c) @ np.abs(x)):
        for factor in (1 - 1e-4, 1 + 1e-4):
            yield "x is off", problem, replace(answer, x=factor * x)
            yield "both are off", problem, replace(answer, x=factor * x, Y=[factor * b for b in Y])
    terms = np.abs(dense_matrices(problem)[1:]).sum(axis=(1, 2)) * max(np.max(b) for b in Y)
    if (unused := (x == 0) * terms).any():
        yield "other costs", replace(problem, c=c + 0.01 * unused), answer


def _with_row(problem, a, b):
    """The problem with aᵀx ≥ b as one more block."""
    zeros = np.zeros(len(a) + 1, dtype=int)
    return SemidefiniteProgram(
        c=problem.c,
        block_sizes=(*problem.block_sizes, -1),
        matrix=np.append(problem.matrix, np.arange(len(zeros))),
        block=np.append(problem.block, zeros + len(problem.block_sizes)),
        row=np.append(problem.row, zeros),
        column=np.append(problem.column, zeros),
        value=np.concatenate([problem.value, [b], a]),
    )
