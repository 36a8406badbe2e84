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
    terms = np.abs(c) @ np.abs(x) + np.sum(np.tensordot(np.abs([1, *x]), np.abs(F), 1) * np.abs(Y))
    assert details["condition"] == pytest.approx(terms / (1 + abs(p)))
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


@pytest.mark.parametrize(
    ("solution", "fault"),
    [
        (claim(x=[0.25]), "block 1 of S has the eigenvalue -0.75"),
        (claim(Y=[BEST_Y[0], np.array([0.5])]), "<F1, Y> misses c1 by 0.5"),
        (claim(Y=[BEST_Y[0], np.array([-0.5])]), "entry 1 of block 2 of Y is -0.5"),
        (claim(x=[3.0]), "<Y, S> is 2 in block 1"),
        (claim(Y=[-block for block in BEST_Y]), "; -Y would pass"),
        (claim(x=[-1.0]), "; -x would pass"),
        (claim(x=[-1.0], Y=[-block for block in BEST_Y]), "; -x and -Y would pass"),
    ],
)
def test_a_rejection_says_where_and_by_how_much(solution, fault):
    assert fault in verify(EIGENVALUE, solution).reason


def test_a_certificate_with_the_wrong_sign_is_told_so():
    farkas = Solution(Status.INFEASIBLE, Y=[-np.ones(2)])
    assert "-Y would pass" in verify(diagonal([0], (1, 1), (0, -1)), farkas).reason
    ray = Solution(Status.UNBOUNDED, np.array([2.0]), ray=-np.ones(1))
    assert "-ray would pass" in verify(diagonal([-1], (1, 1)), ray).reason
    assert "would pass" not in verify(EIGENVALUE, claim(x=[-3.0])).reason


@pytest.mark.parametrize(
    ("c", "rows", "x", "Y", "holds"),
    [
        pytest.param([1, 1], [(1, 1, 1), (0, 0, 1)], [1, -1e-9], [1, 0], True, id="noise in x"),
        pytest.param([1, 0], [(1, 1, 0), (0, 0, 1)], [1, 3], [1, 1e-10], True, id="noise in Y"),
        pytest.param([1], [(0, 1)], [1e-9], [1], True, id="an optimum of zero"),
        pytest.param([1e-9], [(0, 1)], [50], [1e-9], False, id="zero, at a tiny cost"),
        pytest.param([1], [(0, 1), (1e-9, 1)], [5e-9], [1, 0], False, id="a tiny optimum"),
        pytest.param([0], [(0, 1), (-1e8, -1)], [-0.5], [0, 0], False, id="only an idle bound"),
        pytest.param(
            [0, 0],
            [(1, 1, -1), (-0.5, -1, 1), (-1e8, -1, 0)],
            [5e7, 5e7 - 0.75],
            [0, 0, 0],
            False,
            id="a huge x",
        ),
        pytest.param(
            [1e-9],
            [(0, 1), (0, -1), (-1, 1)],
            [0],
            [1, 1, 0],
            False,
            id="a huge Y",
        ),
        pytest.param(
            [1, -1e-9],
            [(1, 1, 0), (-1, 0, 1), (-1e9, 0, -1)],
            [1, 0],
            [1, 0, 0],
            False,
            id="a tiny cost on a large quantity",
        ),
        pytest.param(
            [0, 0],
            [(0.101, 1, -1), (-1e14, -1, 0)],
            [1e13 + 0.1, 1e13],
            [0, 0],
            True,
            id="the rounding of huge terms",
        ),
        pytest.param(
            [1, 1e-3],
            [(1, 1, 0), (1, 0, 1)],
            [1, 1],
            [1, 1e-3 + 1e-7],
            True,
            id="an equation too small to move the objective",
        ),
        pytest.param(
            [1, 1],
            [(1, 1, 0), (1e-3, 0, 1)],
            [1, 1e-3 - 1e-7],
            [1, 1],
            True,
            id="a row too small to move the objective",
        ),
        pytest.param(
            [1, 1],
            [(1, 1, 0), (1e-9, 0, 1)],
            [1, 0.9e-9],
            [1, 1],
            False,
            id="a tiny row missed by a tenth",
        ),
        pytest.param(
            [1, 1],
            [(1e9, 1, 0), (1e3, 0, 1)],
            [1e9, 999.5],
            [1, 1],
            False,
            id="a small row missed by a half",
        ),
        pytest.param(
            [1, 1e3],
            [(1, 1, 0), (1e-3, 0, 1)],
            [1 + 1e-4, 1e-3 - 1e-7],
            [1, 1e3],
            False,
            id="a small row that moves the objective",
        ),
        pytest.param(
            [1e-3, -1e-3],
            [(1, 1, 0), (-0.999, 0, -1)],
            [1 + 1e-8, 0.999],
            [1e-3, 1e-3],
            True,
            id="an objective whose terms nearly cancel",
        ),
    ],
)
def test_noise_is_excused_and_nothing_else(c, rows, x, Y, holds):
    verdict = verify(diagonal(c, *rows), claim(x, [np.array(Y, dtype=float)]))
    assert verdict.verified == holds, verdict.reason


@pytest.mark.parametrize("bound", [10, 1e12, 1e19])
@pytest.mark.parametrize("noise", [0, 1e-9])
def test_an_idle_row_does_not_spoil_a_certificate(bound, noise):
    problem = diagonal([0, 0], (1, 1, 0), (0, -1, 0), (-bound, 0, -1), (0, 0, 1))
    Y = np.array([1, 1, noise / bound, noise])
    assert verify(problem, Solution(Status.INFEASIBLE, Y=[Y])).verified


def test_a_large_part_that_gains_nothing_hides_no_violation():
    """x = y is written as two rows, and x ≥ 1."""
    problem = diagonal([0, 0], (0, 1, -1), (0, -1, 1), (1, 1, 0))
    assert not verify(problem, Solution(Status.INFEASIBLE, Y=[np.array([1e9, 1e9, 1])])).verified


def test_a_zero_on_the_diagonal_allows_nothing_beside_it():
    problem = from_blocks([0, 0], [[np.zeros((2, 2))], [SWAP], [np.diag([0, 1.0])]])
    assert not verify(problem, claim([1, 1e9], [np.zeros((2, 2))])).verified
    assert verify(problem, claim([1e-9, 1], [np.zeros((2, 2))])).verified


def test_an_entry_that_dwarfs_its_diagonal_is_no_noise():
    """[[x₁, x₂], [x₂, x₁]] ⪰ 0 and x₂ ≥ 1. An idle bound hides the fault from `dimacs4`."""
    F = [[0 * SWAP, [1, -1e12]], [np.eye(2), [0, -1]], [SWAP, [1, 0]]]
    assert not verify(from_blocks([0, 0], F), claim([1e-9, 1], [0 * SWAP, np.zeros(2)])).verified


def test_a_sum_weighs_as_much_as_its_strongest_tie_to_a_constant():
    """x₅ ≤ 0 fails. x₅ is tied to x₄, which is noise in the first row, but not in the chain."""
    chain = [(1, 1, 0, 0, 1e-9, 0), (0, 1, -1, 0, 0, 0), (0, 0, 1, -1, 0, 0), (0, 0, 0, 1, 1, 0)]
    rest = [(0, 0, 0, 0, 1, 1), (0, 0, 0, 0, 0, -1), (-1e12, -1, 0, 0, 0, 0)]
    solution = claim([2, 1, 1, -1, 1], [np.zeros(7)])
    assert not verify(diagonal([0] * 5, *chain, *rest), solution).verified


def test_a_singular_slack_with_rows_of_unequal_size_is_semidefinite():
    v = np.array([3e7, 1, 7e7, 5e7, 2])
    problem = from_blocks([0], [[np.zeros((5, 5))], [np.outer(v, v)]])
    assert verify(problem, claim([1], [np.zeros((5, 5))])).verified
