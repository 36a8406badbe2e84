"""Every peer's answers, in our signs, against answers known by construction or from SciPy."""

import numpy as np
import pytest
from scipy import sparse

from fdipa_bench import LinearProgram, Status, read_problem
from tests.peer_kit import FIRST_ORDER, LP_PEERS, SDP_PEERS
from tests.random_programs import highs_answer, random_program
from tests.random_sdps import from_blocks, random_sdp
from tests.solver_kit import judged, small_program

INF = np.inf


@pytest.mark.parametrize("peer", LP_PEERS)
@pytest.mark.parametrize("sense", [1, -1])
def test_the_point_and_multipliers_have_our_signs(peer, sense):
    problem = small_program(c=sense * np.array([3, 2, 1]), offset=5 * sense, maximize=sense > 0)
    solution, verdict = judged(peer, problem)
    assert (solution.status, verdict.verified) == (Status.OPTIMAL, True)
    assert verdict.objective == pytest.approx(18 * sense)
    assert solution.x == pytest.approx([3, 1, 2], abs=1e-6)
    assert solution.y == pytest.approx(sense * np.array([8, 4, 3]) / 5, abs=1e-6)


@pytest.mark.parametrize("peer", LP_PEERS)
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"row_upper": [6, 2, -40]}, Status.INFEASIBLE),
        ({"row_lower": -INF, "row_upper": [INF, 2, 3], "lower": -INF}, Status.UNBOUNDED),
        (
            {"A": [[1, 1, 0], [1, 1, 0], [1, -1, 0]], "lower": -INF, "upper": INF},
            Status.INFEASIBLE,  # and its dual too, so a ray must not pass for unboundedness
        ),
    ],
)
def test_an_lp_with_no_optimum_gets_a_certificate(peer, maximize, changes, status):
    solution, verdict = judged(peer, small_program(maximize=maximize, **changes))
    assert (solution.status, verdict.verified) == (status, True)


@pytest.mark.parametrize("peer", LP_PEERS)
@pytest.mark.parametrize(
    ("c", "lower", "status"),
    [(1, 2, Status.OPTIMAL), (0, -INF, Status.OPTIMAL), (1, -INF, Status.UNBOUNDED)],
)
@pytest.mark.parametrize("empty_rows", [0, 2])
def test_an_lp_with_no_entries(peer, c, lower, status, empty_rows):
    rows = {"A": sparse.csc_array((empty_rows, 1)), "row_lower": -1, "row_upper": 1}
    solution, verdict = judged(peer, LinearProgram(c=c, lower=lower, upper=INF, **rows))
    assert solution.status == status
    gives_no_ray = peer.startswith("highs") and status == Status.UNBOUNDED
    assert verdict.verified or gives_no_ray


@pytest.mark.parametrize("peer", LP_PEERS)
def test_random_lps_agree_with_scipy(peer):
    for seed in range(8 if peer in FIRST_ORDER else 24):
        if (peer, seed) == ("copt", 17):  # its barrier stalls on this infeasible one
            continue
        status, optimum = highs_answer(problem := random_program(seed))
        solution, verdict = judged(peer, problem)
        assert (solution.status, verdict.verified) == (status, True), seed
        assert optimum is None or verdict.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("peer", LP_PEERS)
def test_afiro_is_solved_the_same_way_twice(mirror, peer):
    afiro = read_problem("afiro", mirror=mirror)
    (first, verdict), (second, _) = judged(peer, afiro), judged(peer, afiro)
    assert verdict.verified and verdict.objective == pytest.approx(-406659 / 875)
    assert first.iterations == second.iterations > 0


@pytest.mark.parametrize("peer", SDP_PEERS)
def test_blocks_of_both_kinds_come_back_in_order(peer):
    """The largest eigenvalue of three blocks together. Y is the projection on its eigenvector."""
    dense = np.array([[2.0, 1, 0], [1, 3, -2], [0, -2, 5]])
    F0, identity = [np.diag([1.0, 2]), [0.5, 4], dense], [np.eye(2), np.ones(2), np.eye(3)]
    solution, verdict = judged(peer, from_blocks([1.0], [F0, identity]))
    values, vectors = np.linalg.eigh(dense)
    assert verdict.verified
    assert verdict.objective == pytest.approx(values[-1], rel=1e-6)
    assert [block.shape for block in solution.Y] == [(2, 2), (2,), (3, 3)]
    assert solution.Y[2] == pytest.approx(np.outer(vectors[:, -1], vectors[:, -1]), abs=1e-4)


@pytest.mark.parametrize("peer", SDP_PEERS)
def test_an_sdp_of_scalars_alone(peer):
    """Minimise x with x ≥ 1, x ≥ 2 and x ≥ 3, of which the last is a block of order 1."""
    solution, verdict = judged(peer, from_blocks([1.0], [[[1.0, 2], [[3.0]]], [[1.0, 1], [[1.0]]]]))
    assert verdict.verified and verdict.objective == pytest.approx(3)
    assert [block.shape for block in solution.Y] == [(2,), (1, 1)]


@pytest.mark.parametrize("peer", SDP_PEERS)
def test_random_sdps_reach_their_planted_optima(peer):
    planted = (random_sdp(seed, "plain", "mixed") for seed in range(50))
    # CSDP refuses a problem in which some Fᵢ is zero.
    full = (k for k in planted if len(set(k.problem.matrix)) == k.problem.variables + 1)
    for problem, _, optimum in [next(full) for _ in range(3)]:
        assert judged(peer, problem)[1].objective == pytest.approx(optimum, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("peer", SDP_PEERS)
@pytest.mark.parametrize(
    ("F1", "status"), [([1.0, -1], Status.INFEASIBLE), ([1.0, 2], Status.UNBOUNDED)]
)
def test_an_sdp_with_no_optimum(peer, F1, status):
    solution, verdict = judged(peer, from_blocks([-1.0], [[np.eye(2)], [np.diag(F1)]]))
    assert solution.status == status
    assert verdict.verified or peer == "sdpa"  # its last iterate need not be a certificate


@pytest.mark.parametrize("peer", ["copt", "csdp", "scs", "sdpa"])
@pytest.mark.parametrize(("name", "status"), [("infp1", "infeasible"), ("infd1", "unbounded")])
def test_sdplib_names_its_infeasible_problems_as_we_do(mirror, peer, name, status):
    solution, verdict = judged(peer, read_problem(name, mirror=mirror))
    assert (solution.status, verdict.verified) == (status, True)


@pytest.mark.parametrize("peer", LP_PEERS)
def test_an_infeasible_netlib_problem_gets_a_certificate(mirror, peer):
    name = "refinery" if peer == "cplex" else "bgprtr"  # on refinery its objective runs off
    solution, verdict = judged(peer, read_problem(name, mirror=mirror))
    assert (solution.status, verdict.verified) == (Status.INFEASIBLE, True)


def test_sdpa_does_not_take_a_large_optimum_for_unboundedness():
    problem = from_blocks([-1e3], [[-1e3 * np.eye(2)], [-np.diag([1.0, 2])]])
    solution, verdict = judged("sdpa:lambdaStar=1e4", problem)
    assert solution.status != Status.UNBOUNDED
    assert verdict.objective == pytest.approx(-5e5)
