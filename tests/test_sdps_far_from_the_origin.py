"""An SDP's verdict and its solution are right wherever its origin lies, and beside huge costs.

The problems have small integers for data, so that their optima are known exactly.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fdipa_bench.problems import Status
from fdipa_bench.verify import verify
from tests.random_sdps import SHAPES, dense_matrices, from_blocks, with_answer
from tests.solver_kit import judged

NAME = "fdipa-sdp-centred"
SEEDS = range(9)


def as_blocks(problem, F):
    ends = np.cumsum(np.abs(problem.block_sizes))
    parts = [slice(end - abs(k), end) for end, k in zip(ends, problem.block_sizes, strict=True)]
    return [
        [
            M[p, p] if k > 0 else M[p, p].diagonal()
            for p, k in zip(parts, problem.block_sizes, strict=True)
        ]
        for M in F
    ]


def moved_origin(problem, rng):
    """x becomes x + shift, where the shift is up to 1e9 long and costs nothing."""
    shift, (i, j) = np.zeros(problem.variables), rng.choice(problem.variables, 2, replace=False)
    shift[[i, j]] = problem.c[j], -problem.c[i]
    shift *= 2.0 ** (rng.integers(23, 30) - np.frexp(np.abs(shift).max())[1])
    F = dense_matrices(problem)
    F[0] += np.tensordot(shift, F[1:], 1)
    return from_blocks(problem.c, as_blocks(problem, F)), lambda s: replace(s, x=s.x + shift)


def huge_cost(problem, rng):
    """A new w ≥ 0 relaxes every row, at a cost of up to 1e18 that closes this way."""
    cost, F = 10.0 ** rng.integers(9, 19), [*dense_matrices(problem), np.eye(problem.order)]
    matrices = [[*blocks, np.zeros(1)] for blocks in as_blocks(problem, F)]
    matrices[-1][-1] += 1

    def extended(solution):
        trace = sum(np.trace(b) if b.ndim == 2 else b.sum() for b in solution.Y)
        return replace(
            solution, x=np.append(solution.x, 0), Y=[*solution.Y, np.array([cost - trace])]
        )

    return from_blocks([*problem.c, cost], matrices), extended


@cache
def case(seed):
    """A problem, its exact answer, and the optima of copies with a planted fault."""
    rng = np.random.default_rng([seed, 20])
    problem, exact = with_answer(rng, "plain", SHAPES[seed % 3])
    F = dense_matrices(problem)
    shifted, loosened = F.copy(), F.copy()
    shifted[0] -= np.eye(problem.order) / 8
    row = np.concatenate([b.diagonal() if b.ndim == 2 else b for b in exact.Y]).argmax()
    loosened[0, row, row] -= 1
    faulty = [from_blocks(problem.c, as_blocks(problem, G)) for G in (shifted, loosened)]
    faulty.append(replace(problem, c=problem.c + np.tensordot(F[1:], np.eye(problem.order), 2)))
    answers = [judged(NAME, copy)[0] for copy in faulty]
    return problem, exact, [answer for answer in answers if answer.status == Status.OPTIMAL]


def gap(verdict, optimum):
    return abs(verdict.objective - optimum) / (1 + abs(optimum))


@pytest.mark.parametrize("change", [moved_origin, huge_cost])
def test_the_exact_answer_passes_and_a_wrong_one_fails_or_is_ill_conditioned(change):
    wrong = 0
    for seed in SEEDS:
        plain, exact, planted = case(seed)
        problem, carried = change(plain, np.random.default_rng(seed))
        assert verify(problem, carried(exact)).verified, seed
        for verdict in (verify(problem, carried(answer)) for answer in planted):
            if (error := gap(verdict, plain.c @ exact.x)) > 1e-5:
                wrong += 1
                if verdict.verified:
                    condition = verdict.details["condition"]
                    assert change is moved_origin and condition > 1e3, seed
                    assert error <= 10 * condition * verdict.details["largest_error"], seed
    assert wrong >= 2 * len(SEEDS)


@pytest.mark.parametrize("change", [moved_origin, huge_cost])
def test_our_solver_is_never_verified_and_wrong(change):
    solved = 0
    for seed in SEEDS:
        plain, exact, _ = case(seed)
        solution, verdict = judged(NAME, change(plain, np.random.default_rng(seed))[0])
        if verdict.verified:
            assert solution.status not in (Status.INFEASIBLE, Status.UNBOUNDED), seed
            assert gap(verdict, plain.c @ exact.x) <= 1e-5, seed
            solved += 1
    assert solved >= len(SEEDS) - 1
