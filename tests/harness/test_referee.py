"""Every way to a verdict asks for a proof where an answer is doubtful and has no reference."""

import json
import shutil

import numpy as np
import pytest

import fdipa_bench as fb
from fdipa_bench import proofs
from fdipa_bench.harness import runner
from fdipa_bench.proofs import referee
from tests.answer_cases import ANSWERS, cases, with_wrong_answers, wrong_answer
from tests.harness_kit import InProcess, run_command

SCHEDULE = ANSWERS / "lp-origin-timestamps.mps"
# The optimum is 1500. `short` gives the stored wrong answer, and `right` the simplex method's.
PLUGIN = """\
import json, numpy as np
from fdipa_bench import LinearProgram, Solution

def solve(problem: LinearProgram, answer="short"):
    x, y = map(np.array, json.load(open(answer + ".json")))
    return Solution("optimal", x, y, details={"doubtful": False, "referee": "confirmed"})
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "LocalExecutor", InProcess)
    shutil.copy(SCHEDULE, "schedule.mps")
    (tmp_path / "mine.py").write_text(PLUGIN, encoding="utf-8")
    problem, short = wrong_answer(SCHEDULE.name)
    right = fb.prove(problem).proof.evidence
    for name, answer in (("short", short), ("right", right)):
        pair = [[float(value) for value in part] for part in (answer.x, answer.y)]
        (tmp_path / f"{name}.json").write_text(json.dumps(pair), encoding="utf-8")
    return tmp_path


@pytest.fixture
def searches(monkeypatch):
    made, prove = [], proofs.prove
    monkeypatch.setattr(proofs, "prove", lambda *given: made.append(given) or prove(*given))
    return made


@pytest.mark.parametrize("name", [*with_wrong_answers("lp"), *with_wrong_answers("sdp")])
def test_every_stored_wrong_answer_is_rejected(capsys, name):
    wrong = (ANSWERS / name).with_suffix(".wrong.json")
    assert not fb.verify_solution(*wrong_answer(name)).verified
    assert run_command(capsys, "verify", ANSWERS / name, wrong)[0] == 1


@pytest.mark.parametrize(
    ("name", "truth"), [(SCHEDULE.name, "1500, not 1200"), ("sdp-origin-spread.dat-s", "10")]
)
def test_the_message_gives_the_true_value(name, truth):
    verdict = fb.verify_solution(*wrong_answer(name))
    assert "exact proof" in verdict.reason and truth in verdict.reason.replace("9.99999", "10")
    assert verdict.details["condition"] > 1e6 and verdict.details["largest_error"] > 0.1


@pytest.mark.parametrize(
    "solver", ["fdipa-centred", "mehrotra", "mehrotra-continued", "fdipa", "quasicentral", "sphere"]
)
def test_no_solver_of_ours_is_verified_and_wrong(solver):
    for name, case in (cases("lp", "solves") | cases("lp", "may fail")).items():
        if (row := fb.solve(ANSWERS / name, solver).result).verified:
            assert row.claim == case["status"], name
            if optimum := case["objective"]:
                assert row.objective == pytest.approx(float(optimum), rel=1e-6, abs=1e-9), name


def test_solve_asks_the_referee(capsys, folder):
    _, out, _ = run_command(
        capsys, "solve", "schedule.mps", "--solver", "mine.py", "--in-process", "--json"
    )
    row = json.loads(out)
    assert not row["verified"] and not row["solved"] and "1500" in row["message"]


def test_a_run_proves_a_problem_once_and_keeps_the_proof(capsys, folder, searches):
    solvers = ["mine.py:answer=short", "mine.py:answer=right"]
    rows = fb.run("schedule.mps", solvers, out="run", keep_solutions=True)
    assert rows.verified.tolist() == rows.solved.tolist() == [False, True]
    assert [details["referee"] for details in rows.details] == ["contradicted", "confirmed"]
    assert fb.load_results("run").verified.tolist() == [False, True]
    code, out, _ = run_command(capsys, "verify", "run", "--json")
    assert code == 1 and [bool(row["fault"]) for row in json.loads(out)["rows"]] == [True, False]
    assert len(searches) == 1


def test_a_row_that_no_proof_settles_stays_verified_and_is_marked(capsys, folder, monkeypatch):
    monkeypatch.setattr(referee, "SECONDS", 0.0)
    (row,) = fb.run("schedule.mps", "mine.py", out="run").itertuples()
    assert row.verified and row.details["doubtful"] and row.details["referee"] == "undecided"
    assert "(?)" in run_command(capsys, "report", "run")[1]
    wrong = SCHEDULE.with_suffix(".wrong.json")
    code, _, errors = run_command(capsys, "verify", "schedule.mps", wrong)
    assert code == 0 and "doubtful" in errors


def test_a_reference_or_a_good_condition_needs_no_proof(folder, searches):
    (folder / "mine.csv").write_text("name,file,reference\ns,schedule.mps,1500\n", "utf-8")
    assert fb.run("mine.csv", "mine.py", out="run").solved.tolist() == [False]
    assert fb.solve(ANSWERS / "lp-wide-box.mps").result.solved
    assert not searches


def test_an_ignored_row_is_doubtful_though_no_multiplier_shows_it():
    """The least delay d with d ≥ t − 1.7e9 and t ≥ 1.7e9 + 100."""
    problem = fb.LinearProgram(
        c=[1, 0], A=[[1, -1]], row_lower=-1.7e9, row_upper=np.inf, lower=[0, 1.7e9 + 100], upper=2e9
    )
    verdict = fb.verify_solution(problem, fb.Solution("optimal", [0, 1.7e9 + 100], [0]))
    assert verdict.details["condition"] == 0 and "optimum is 100" in verdict.reason


def test_a_point_of_an_infeasible_problem_is_doubtful_though_nothing_has_a_cost():
    problem = fb.LinearProgram(
        c=[0, 0], A=[[1, -1], [-1, 1]], row_lower=10, row_upper=np.inf, lower=1.7e9, upper=2e9
    )
    verdict = fb.verify_solution(problem, fb.Solution("optimal", [1.8e9, 1.8e9], [0, 0]))
    assert not verdict.verified and "the problem is infeasible" in verdict.reason


def thirds(origin):
    """Three shares of a whole, which as decimals do not add up to it. The optimum is 2."""
    text = "NAME p\nROWS\n N c\n E a\n E b\n E d\n E s\nCOLUMNS\n x c 1 a 1\n x s 1\n y c 2 b 1\n"
    text += " y s 1\n z c 3 d 1\n z s 1\n u c 1\n v c -1\nRHS\n r a {0} b {0}\n r d {0} s 1\n"
    return (text + "BOUNDS\n LO b u {1}\n UP b v {1}\nENDATA\n").format("0." + "3" * 16, origin)


def test_infeasibility_by_rounding_is_no_reference(capsys, folder):
    (folder / "thirds.mps").write_text(thirds(1), encoding="utf-8")
    assert fb.prove("thirds.mps").proved == "infeasible"
    (row,) = fb.run("thirds.mps", "fdipa-centred", out="run", prove=True).itertuples()
    assert row.solved and row.objective == pytest.approx(2)
    assert "only by the rounding" in capsys.readouterr().err


def test_infeasibility_by_rounding_contradicts_no_answer(folder):
    (folder / "thirds.mps").write_text(thirds(1e6), encoding="utf-8")
    row = fb.solve("thirds.mps").result
    assert row.solved and row.doubtful
