"""CVXPY's own solver tests, from the installed CVXPY, and its models as problems."""

import numpy as np
import pytest

import fdipa_bench as fb

cp = pytest.importorskip("cvxpy")
helpers = pytest.importorskip("cvxpy.tests.solver_test_helpers")

GROUPS = "LPs", "QPs", "SOCPs", "SDPs", "InfeasibleProblems"
STANDARD = {
    name: getattr(group, name)
    for group in (getattr(helpers, f"StandardTest{each}") for each in GROUPS)
    for name in vars(group)
    if name.startswith("test_") and not any(word in name for word in ("_mi_", "exp", "power"))
}
del STANDARD["test_lp_7"]  # it needs SDPA's multiple precision
del STANDARD["test_qp_bound_attr"]  # it looks into the data of CVXPY's QP interface


@pytest.mark.parametrize("name", STANDARD)
def test_cvxpys_standard_tests(name):
    # At the default tolerance, a multiplier of this QP is off by 1.2e-4, and 5e-5 is allowed.
    options = {"tolerance": 1e-9} if name == "test_qp_parameter_update" else {}
    STANDARD[name](solver=fb.cvxpy_solver(**options))


def model(kind, size=1.0):
    """Its value is 2·size + 5, at x = (size, size). The first constraint's multiplier is 1."""
    x = cp.Variable(2, bounds=[-9, 9], name="x")
    constraints = [x[0] <= size, x[0] <= np.inf]
    constraints += {
        "lp": [x[1] <= size],
        "socp": [cp.norm(cp.hstack([x[1], 0])) <= size],
        "sdp": [cp.bmat([[size, x[1]], [x[1], size]]) >> 0],
    }[kind]
    return cp.Problem(cp.Maximize(cp.sum(x) + 5), constraints)


@pytest.mark.parametrize("kind", ["lp", "socp", "sdp"])
@pytest.mark.parametrize("solve", [fb.solve, lambda m: m.solve(solver=fb.cvxpy_solver())])
def test_a_model_gets_its_values(kind, solve):
    solve(given := model(kind))
    assert (given.status, given.value) == ("optimal", pytest.approx(7))
    assert given.var_dict["x"].value == pytest.approx([1, 1], abs=1e-6)
    assert given.constraints[0].dual_value == pytest.approx(1, abs=1e-6)
    assert given.solver_stats.extra_stats.result.verified


@pytest.mark.parametrize(("kind", "suffix"), [("lp", "mps"), ("socp", "cbf"), ("sdp", "cbf")])
def test_a_model_is_read_and_written_with_its_own_objective(tmp_path, kind, suffix):
    assert fb.read_problem(model(kind)).kind == ("lp" if kind == "lp" else "sdp")
    fb.write_problem(model(kind), file := tmp_path / f"model.{suffix}")
    assert fb.solve(file).result.objective == pytest.approx(7)


def test_a_family_of_models_is_a_suite(tmp_path):
    family = {f"{kind}{n}": model(kind, n) for kind, n in [("lp", 1), ("socp", 2), ("sdp", 3)]}
    frame = fb.run(family, "cvxpy:solver=ecos", out=tmp_path, jobs=1).set_index("instance")
    assert frame.objective[["lp1", "socp2"]].tolist() == pytest.approx([7, 9])
    assert frame.solved[["lp1", "socp2"]].all() and frame.status["sdp3"] == "skipped"
    assert frame.solver_version["lp1"].startswith(f"{cp.__version__} with ecos ")


def test_only_a_verified_answer_is_optimal():
    def claiming(error):
        return lambda lp: fb.Solution("optimal", np.full(2, 1 - error), [-1, 0, -1])

    (given := model("lp")).solve(solver=fb.cvxpy_solver(claiming(0)))
    assert given.status == "optimal"
    with pytest.warns(UserWarning, match="inaccurate"):
        given.solve(solver=fb.cvxpy_solver(claiming(1e-4)))
    assert given.status == "optimal_inaccurate"
    with pytest.raises(cp.SolverError, match="not verified"):
        given.solve(solver=fb.cvxpy_solver(claiming(1)))


def test_options_reach_the_solver_from_cvxpys_call():
    with pytest.warns(UserWarning, match="inaccurate"):
        (given := model("sdp")).solve(solver=fb.cvxpy_solver(), max_iterations=2)
    assert given.status == "user_limit"


def test_an_unbounded_cone_program():
    x = cp.Variable(3)
    given = cp.Problem(cp.Maximize(x[0]), [cp.norm(x[1:]) <= x[0]])
    assert given.solve(solver=fb.cvxpy_solver()) == np.inf and given.status == "unbounded"


def test_a_model_that_is_no_lp_socp_or_sdp_is_refused():
    x, whole = cp.Variable(), cp.Variable(integer=True)
    for objective, cause in [
        (cp.exp(x), "does not reduce"),
        (whole, "integer"),
        (-cp.abs(x), "DCP"),
        (cp.Parameter() * x, "Parameter"),
    ]:
        with pytest.raises(fb.InputError, match=f"(?s)^odd: .*{cause}"):
            fb.run({"odd": cp.Problem(cp.Minimize(objective))})
