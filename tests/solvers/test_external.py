import json
import shutil
import sys

import numpy as np
import pytest
from scipy.io import loadmat

from fdipa_bench import InputError, Status, read_problem
from fdipa_bench.solvers.child_process import Appearance, TimedSpan, run_program
from fdipa_bench.solvers.external import Program
from fdipa_bench.suites.demo_sdp import theta_of_cycle
from tests.solver_kit import Witness, judged, small_program

OPTIMUM = {"x": [3, 1, 2], "y": [1.6, 0.8, 0.6], "iterations": 4}
ANSWERS = f"open(solution, 'w').write({json.dumps(OPTIMUM)!r})"


def program(folder, code, *arguments, given="{problem}", **keys):
    """A Python script, in which `problem`, `solution` and `rest` are its arguments."""
    start = "import os, shutil, sys\nproblem, solution, *rest = sys.argv[1:]\n"
    (folder / "program.py").write_text(start + code, encoding="utf-8")
    command = ["{python}", "-S", "./program.py", given, "{solution}", *arguments]
    return Program.from_config({"command": command, **keys}, folder / "mine.toml")


def test_its_solution_file_is_verified(tmp_path):
    solution, verdict = judged("mine", small_program(), program(tmp_path, ANSWERS).solver())
    assert (solution.status, solution.iterations, verdict.verified) == (Status.OPTIMAL, 4, True)
    other = small_program(c=[1, 2, 3])
    assert not judged("mine", other, program(tmp_path, ANSWERS).solver())[1].verified


def test_it_is_given_the_problem_without_its_names(tmp_path):
    named = small_program(row_names=("secret1", "secret2", "secret3"))
    copying = program(tmp_path, "shutil.copy(problem, rest[0])", "./seen").solver()
    copying.solve(named, copying.options(), Witness())
    seen = read_problem(tmp_path / "seen")
    assert "secret" not in (tmp_path / "seen").read_text(encoding="utf-8")
    assert (seen.maximize, seen.offset) == (True, 5)
    assert np.array_equal(seen.A.toarray(), named.A.toarray())
    for name in ("c", "row_lower", "row_upper", "lower", "upper"):
        assert np.array_equal(getattr(seen, name), getattr(named, name))


def test_it_may_take_an_sdp_or_a_mat_file(tmp_path):
    code = "shutil.copy(problem, rest[0])"
    judged("mine", theta_of_cycle(5), program(tmp_path, code, "./sdp", kinds=["sdp"]).solver())
    assert read_problem(tmp_path / "sdp").block_sizes == (5,)
    judged("mine", small_program(), program(tmp_path, code, "./lp.mat", given="{mat}").solver())
    data = loadmat(tmp_path / "lp.mat")
    assert data["upper"].tolist() == [[4], [np.inf], [np.inf]]
    assert (data["A"].toarray()[2, 1], data["maximize"].item(), data["offset"].item()) == (2, 1, 5)


def test_options_and_threads_arrive_as_plain_words(tmp_path, capsys):
    code = f"print(rest, os.environ['OMP_NUM_THREADS'])\n{ANSWERS}"
    options = {"note": "", "size": 1.0}
    mine = program(tmp_path, code, "{note}", "-s{size}", "{threads}", "*", options=options)
    judged("mine:note=a b; $HOME {threads},size=2", small_program(), mine.solver(), Witness(3))
    assert capsys.readouterr().out.strip() == "['a b; $HOME {threads}', '-s2.0', '3', '*'] 3"


@pytest.mark.parametrize(
    ("code", "keys", "cause"),
    [
        ("sys.exit('no licence')", {}, "exited with status 1: no licence"),
        ("print('done')", {}, "wrote no solution file"),
        (f"{ANSWERS}\nsys.exit(3)", {}, "exited with status 3"),
        ("open(solution, 'w').write('\\n{x')", {}, "its solution file: line 2: not valid JSON"),
        ("open(solution, 'w').write('{\"x\": [1]}')", {}, "must be a list of 3 numbers"),
        (ANSWERS, {"clock_starts": "go"}, "never printed 'go'"),
    ],
)
def test_a_failure_is_a_status_with_its_cause(tmp_path, code, keys, cause):
    solution, _ = judged("mine", small_program(), program(tmp_path, code, **keys).solver())
    assert solution.status == Status.ERROR
    assert cause in solution.message


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"command": "solver {problem} {solution}"}, "no shell is used"),
        ({"command": []}, "a list of strings"),
        ({"command": ["solver", "{problem}"]}, "must hold {solution}"),
        ({"command": ["solver", "{problem}", "{soluton}"]}, "did you mean 'solution'"),
        ({"kind": ["lp"]}, "did you mean 'kinds'"),
        ({"kinds": ["qp"]}, "kinds must be"),
        ({"kinds": ["sdp"], "standard_form": True}, "for LPs alone"),
        ({"standard_form": "yes"}, "true or false"),
        ({"options": {"threads": 2}}, "cannot be the name of an option"),
        ({"options": {"sizes": [1]}}, "must be a number"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, table, cause):
    with pytest.raises(InputError, match=rf"mine\.toml: .*{cause}"):
        Program.from_config(
            {"command": ["a", "{problem}", "{solution}"]} | table, tmp_path / "mine.toml"
        )


def test_a_missing_executable_is_reported(tmp_path):
    table = {"command": ["./absent", "{problem}", "{solution}"]}
    assert "no executable" in Program.from_config(table, tmp_path / "mine.toml").solver().missing()


def test_the_fingerprint_follows_the_script(tmp_path):
    first, again, edited = (program(tmp_path, code).fingerprint() for code in ("1", "1", "2"))
    assert first == again != edited


def test_the_clock_runs_only_between_the_marks(tmp_path):
    """The program waits at each stage until the harness has looked, so no timing is involved."""
    code = (
        "import os, time\n"
        "for stage in ('reading', 'solving'):\n"
        "    while not os.path.exists(stage): time.sleep(0.001)\n"
        "    print('end of', stage, flush=True)\n"
    )
    witness, pauses = Witness(), {}

    def end_of(stage):
        printed = Appearance(tmp_path / "output.log", f"end of {stage}")

        def moment():
            pauses.setdefault(stage, witness.pauses)
            (tmp_path / stage).touch()
            return printed()

        return moment

    span = TimedSpan(end_of("reading"), end_of("solving"))
    assert run_program([sys.executable, "-S", "-c", code], tmp_path, span, witness).code == 0
    assert pauses == {"reading": 1, "solving": 0}


def test_a_mark_is_found_across_two_writes(tmp_path):
    log = tmp_path / "log"
    mark, seen = Appearance(log, "solving"), []
    for text in ("reading, sol", "reading, solv", "reading, solving"):
        log.write_text(text, encoding="utf-8")
        seen.append(mark())
    assert seen == [False, False, True]


GLPSOL = """\
import json, subprocess
subprocess.run(["glpsol", "--freemps", problem, "-w", "basis"], check=True)
lines = [line.split() for line in open("basis")]
x, y = ([float(w[k]) for w in lines if w[0] == tag] for tag, k in (("j", 3), ("i", 4)))
json.dump({"x": x, "y": y}, open(solution, "w"))
"""


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs GLPK")
def test_glpsol_solves_a_maximisation_from_plain_mps(tmp_path):
    _, verdict = judged("mine", small_program(), program(tmp_path, GLPSOL, plain_mps=True).solver())
    _, known = judged("mine", small_program(), program(tmp_path, ANSWERS).solver())
    assert verdict.verified and verdict.objective == pytest.approx(known.objective)


def test_a_farkas_ray_for_plain_mps_keeps_its_sign(tmp_path):
    ray = json.dumps({"status": "infeasible", "y": [-1]})
    code = f"assert 'OBJSENSE' not in open(problem).read()\nopen(solution, 'w').write({ray!r})"
    problem = small_program(A=np.ones((1, 3)), row_lower=-np.inf, row_upper=-1, lower=0)
    assert judged("mine", problem, program(tmp_path, code, plain_mps=True).solver())[1].verified
