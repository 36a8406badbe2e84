import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.problems import Solution, Status
from fdipa_bench.verify import verify
from tests.random_sdps import dense_matrices, from_blocks, full_matrix, random_sdp

SWAP = np.array([[0, 1.0], [1, 0]])
# Minimise t with tI ⪰ SWAP and t ≥ 0.
EIGENVALUE = from_blocks([1], [[SWAP, np.zeros(1)], [np.eye(2), np.ones(1)]])
BEST_Y = [np.full((2, 2), 0.5), np.zeros(1)]


def claim(x=(1.0,), Y=BEST_Y, **others):
    return Solution(Status.OPTIMAL, np.array(x), Y=Y, **others)


def diagonal(c, *rows):
    """Each row is (F₀, F₁, ...) at one place on the diagonal."""
    return from_blocks(c, np.array(rows, dtype=float).T[:, None])


def test_an_optimal_pair_is_verified():
    verdict = verify(EIGENVALUE, claim())
    assert (verdict.verified, verdict.objective, verdict.reason) == (True, 1.0, "")


@pytest.mark.parametrize(
    ("solution", "cause"),
    [
        (claim(Y=[np.full((2, 2), 0.5) + 1e-5 * np.eye(2), np.zeros(1)]), "dimacs1"),
        (claim(Y=[BEST_Y[0] + np.diag([0.1, -0.1]), np.zeros(1)]), "dimacs2"),
        (claim(S=[np.zeros((2, 2)), np.ones(1)]), "dimacs3"),
        (claim(x=[1 - 1e-5]), "dimacs4"),
        (claim(x=[1 + 1e-5]), "dimacs5"),
        (claim(Y=[np.eye(2) / 2, np.zeros(1)]), "dimacs6"),
        (claim(Y=None), "no Y"),
        (claim(Y=BEST_Y[:1]), "2 blocks"),
        (claim(Y=[np.eye(3), np.zeros(1)]), "block 1 of Y"),
        (claim(Y=[BEST_Y[0], np.array([np.nan])]), "block 2 of Y"),
        (claim(x=[1.0, 1.0]), "x"),
        (claim(x=[np.inf]), "x"),
        (claim(x=[1e308]), "dimacs"),
    ],
)
def test_a_faulty_pair_is_rejected_with_its_cause(solution, cause):
    verdict = verify(EIGENVALUE, solution)
    assert not verdict.verified
    assert cause in verdict.reason


@given(st.integers(0, 10**6))
def test_the_errors_are_those_of_the_dense_definitions(seed):
    problem, rng = random_sdp(seed, "plain", "mixed").problem, np.random.default_rng(seed)
    x, F, c = rng.standard_normal(problem.variables), dense_matrices(problem), problem.c
    blocks = [rng.standard_normal((k, k) if k > 0 else -k) for k in problem.block_sizes]
    blocks = [block + block.T for block in blocks]
    Y, S = full_matrix(blocks), np.tensordot(x, F[1:], 1) - F[0]
    p, q = c @ x, np.sum(F[0] * Y)
    expected = [
        np.linalg.norm(np.tensordot(F[1:], Y, 2) - c) / (1 + np.abs(c).max()),
        max(0, -np.linalg.eigvalsh(Y)[0]) / (1 + np.abs(c).max()),
        0,
        max(0, -np.linalg.eigvalsh(S)[0]) / (1 + np.abs(F[0]).max()),
        (p - q) / (1 + abs(p) + abs(q)),
        np.sum(Y * S) / (1 + abs(p) + abs(q)),
    ]
    details = verify(problem, claim(x, blocks)).details
    assert [details[f"dimacs{k}"] for k in range(1, 7)] == pytest.approx(expected)
    assert details["largest_error"] >= np.abs(expected).max() * (1 - 1e-9)


@pytest.mark.parametrize("unit", [1e-200, 1.0, 1e200])
@pytest.mark.parametrize(
    ("rows", "Y", "holds"),
    [
        ([(1, 1), (0, -1)], [1, 1], True),  # x ≥ 1 and x ≤ 0
        ([(1, 1), (0, -1)], [1, 0.99], False),
        ([(1, 1), (0, -1)], [0, 0], False),
        ([(1, 1), (-1, -1)], [1, 1], False),  # x = 1 is feasible
        ([(1, 1), (0, 1)], [1, -1], False),
        ([(1, 1e-9), (0, 1)], [1, 0], False),  # x = 1e9 is feasible
    ],
)
def test_certificates_of_infeasibility(rows, Y, holds, unit):
    solution = Solution(Status.INFEASIBLE, Y=[unit * np.array(Y)])
    assert verify(diagonal([0], *rows), solution).verified == holds


@pytest.mark.parametrize(("corner", "holds"), [(-1.0, True), (-0.9, False)])
def test_a_certificate_must_be_semidefinite(corner, holds):
    """<F₁, Y> = 0 and <F₀, Y> > 0 in both cases."""
    problem = from_blocks([0], [[SWAP], [np.diag([1, corner])]])
    Y = np.array([[-corner, 1], [1, 1]])
    assert verify(problem, Solution(Status.INFEASIBLE, Y=[Y])).verified == holds


@pytest.mark.parametrize("unit", [1e-200, 1.0, 1e200])
@pytest.mark.parametrize(
    ("c", "rows", "x", "ray", "holds"),
    [
        (-1, [(1, 1)], 2, 1, True),
        (-1, [(1, 1)], 0, 1, False),  # x is infeasible
        (-1, [(1, 1)], 2, 0, False),
        (1, [(1, 1)], 2, 1, False),
        (1, [(1, 1)], 2, -1, False),
        (-1, [(1, 1), (-1, -1e-9)], 2, 1, False),  # x ≤ 1e9
    ],
)
def test_certificates_of_unboundedness(c, rows, x, ray, holds, unit):
    solution = Solution(Status.UNBOUNDED, np.array([x], float), ray=np.array([unit * ray]))
    assert verify(diagonal([c], *rows), solution).verified == holds
