from typing import Literal

import numpy as np
import pytest
from scipy.optimize import linprog

from fdipa_bench import (
    InputError,
    LinearProgram,
    SemidefiniteProgram,
    Solution,
    StandardForm,
    Status,
)
from fdipa_bench.solvers.plugin import as_solver, load_file
from fdipa_bench.solvers.registry import load_solver
from tests.random_programs import highs_answer, random_program
from tests.solver_kit import judged, small_program


@pytest.fixture(autouse=True)
def _own_import_path(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path / "nothing")


def by_scipy(form: StandardForm):
    bounds = np.column_stack([0 * form.c, form.u])
    found = linprog(form.c, A_eq=form.A, b_eq=form.b, bounds=bounds)
    return Solution("optimal", found.x, found.eqlin.marginals)


def written(folder, source):
    (folder / "mine.py").write_text(source, encoding="utf-8")
    return folder / "mine.py"


@pytest.mark.parametrize("options", ["", ":bounds_as_rows=true", ":presolve=none,scaling=none"])
def test_an_answer_to_the_standard_form_is_undone(options):
    for problem in map(random_program, [0, 1, 2, 3, 6, 7, 8, 9]):
        _, verdict = judged(f"mine{options}", problem, as_solver(by_scipy))
        assert verdict.verified
        assert verdict.objective == pytest.approx(highs_answer(problem)[1], rel=1e-7, abs=1e-7)


def test_a_certificate_for_the_standard_form_is_undone():
    def farkas(form: StandardForm, bounds_as_rows=True):
        assert np.isinf(form.u).all()
        y = linprog(-form.b, A_ub=form.A.T, b_ub=0 * form.c, bounds=(-1, 1)).x
        return Solution("infeasible", y=y)

    problem = small_program(row_upper=[6, 2, -40])
    solution, verdict = judged("mine:presolve=none", problem, as_solver(farkas))
    assert (solution.status, verdict.verified) == (Status.INFEASIBLE, True)


def test_a_method_may_overwrite_its_form():
    def careless(form: StandardForm):
        solution = by_scipy(form)
        form.A.data[:] = form.b[:] = form.c[:] = form.row_unit[:] = form.column_unit[:] = 7
        return solution

    assert judged("mine:presolve=none", small_program(), as_solver(careless))[1].verified


@pytest.mark.parametrize(
    ("returned", "cause"),
    [(None, "returned NoneType"), (Solution("optimal", np.zeros(1)), r"x has shape \(1,\)")],
)
def test_a_wrong_answer_does_not_reach_postsolve(returned, cause):
    def wrong(form: StandardForm):
        return returned

    with pytest.raises((TypeError, ValueError), match=cause):
        judged("mine:presolve=none", small_program(), as_solver(wrong))


def test_the_annotation_says_which_problems_it_takes():
    def linear(problem: LinearProgram): ...
    def semidefinite(problem: "SemidefiniteProgram"): ...
    def either(problem: LinearProgram | SemidefiniteProgram): ...
    def silent(problem): ...

    kinds = [as_solver(f).kinds for f in (by_scipy, linear, semidefinite, either, silent)]
    assert kinds == [("lp",), ("lp",), ("sdp",), ("lp", "sdp"), ("lp", "sdp")]


def test_parameters_with_defaults_are_typed_options():
    def method(problem, steps=3, *, size: float = 1, rule: Literal["a", "b"] = "a", log=False):
        return Solution("stalled", details={"got": (steps, size, rule, log)})

    mine = load_solver("mine:steps=5,size=0.5,rule=b,log=true", as_solver(method))
    assert mine.solver.solve(None, mine.options, None).details["got"] == (5, 0.5, "b", True)
    for options, cause in [("step=1", "'steps'"), ("steps=1.5", "whole"), ("rule=c", "rule")]:
        with pytest.raises(InputError, match=cause):
            load_solver(f"mine:{options}", mine.solver)


def test_a_changed_default_of_ours_is_still_checked():
    def method(form: StandardForm, scaling="none"): ...

    assert load_solver("mine", as_solver(method)).options.scaling == "none"
    with pytest.raises(InputError, match="did you mean 'geometric'"):
        load_solver("mine:scaling=geometrc", as_solver(method))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("x = 1\ndef solve(:\n", "line 2: SyntaxError"),
        ("\n\nimport not_a_module\n", "line 3: ModuleNotFoundError"),
        ("raise SystemExit(4)\n", "line 1: SystemExit: 4"),
        ("def solver(problem): ...\n", "did you mean 'solver'"),
        ("solve = 3\n", "not a function"),
        ("def solve(): ...\n", "must take the problem"),
        ("def solve(A, b, c): ...\n", "'b' needs a default"),
    ],
)
def test_a_file_that_cannot_serve_names_its_fault(tmp_path, source, cause):
    with pytest.raises(InputError, match=rf"mine\.py: .*{cause}"):
        load_file(written(tmp_path, source), "solve")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.py: cannot read"):
        load_file(tmp_path / "absent.py", "solve")


def test_an_edit_is_seen_at_once_and_neighbours_can_be_imported(tmp_path):
    (tmp_path / "plugin_neighbour.py").write_text("BASE = 10\n", encoding="utf-8")
    for step in (1, 2):
        source = "from plugin_neighbour import BASE\nfrom fdipa_bench import Solution\n"
        source += f"def solve(p): return Solution('stalled', iterations=BASE + {step})\n"
        solver = load_file(written(tmp_path, source), "solve")
        assert solver.solve(None, solver.options(), None).iterations == 10 + step
