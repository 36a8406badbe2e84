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
    z = solution.details["phase1_objective"]
    assert z == pytest.approx(-1) if version == "favourable" else z < -1
