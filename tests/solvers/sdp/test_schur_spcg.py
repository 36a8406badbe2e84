"""The SDP method with its systems solved as the thesis solves them."""

import pytest

from fdipa_bench.suites.demo_sdp import theta_of_cycle
from tests.sdp_kit import sdplib
from tests.solver_kit import Witness, judged


@pytest.mark.parametrize("linear", ["spcg", "spcg-t"])
@pytest.mark.parametrize("name", ["truss1", "truss4"])
def test_on_a_regular_matrix_it_takes_the_steps_of_a_direct_solve(linear, name, mirror):
    problem, objectives = sdplib(name, mirror)[1], []
    for each in ("direct", linear):
        witness = Witness()
        judged(f"fdipa-sdp:linear={each},max_iterations=6", problem, observer=witness)
        objectives.append([row["objective"] for row in witness.trace])
    assert len(objectives[0]) > 2 and objectives[1] == pytest.approx(objectives[0], rel=1e-6)


@pytest.mark.parametrize("version", ["printed", "favourable"])
def test_phase_one_survives_its_singular_matrix(version):
    solution, verdict = judged(f"fdipa-sdp:{version}=true,linear=spcg-t", theta_of_cycle(5))
    assert verdict.objective == pytest.approx(5**0.5, rel=1e-5)
    assert solution.details["phase1_objective"] < -1


@pytest.mark.parametrize(("name", "published"), [("theta1", 32), ("qap5", 19)])
def test_the_favourable_version_has_the_counts_of_the_thesis(name, published, mirror):
    instance, problem = sdplib(name, mirror)
    spec = f"fdipa-sdp:favourable=true,xi=0.8,linear=spcg-t,max_iterations={published * 5 // 4}"
    solution, verdict = judged(spec, problem)
    assert solution.phase1_iterations == 1
    assert verdict.objective == pytest.approx(instance.reference, rel=1e-5)
