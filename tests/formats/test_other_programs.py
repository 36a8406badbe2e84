"""Files as HiGHS, GLPK and PuLP write it, and our reading against theirs and pysmps's."""

import bz2
import shutil
import subprocess
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from scipy import sparse

from fdipa_bench.errors import InputError
from fdipa_bench.formats import ConventionWarning, read_problem, write_problem
from fdipa_bench.formats.mps import write_mps
from fdipa_bench.problems import LinearProgram
from tests.formats.kit import (
    CASES,
    NAMES,
    differences,
    highs_optimum,
    parse_with_warnings,
    random_linear_program,
    refusal,
    without_added_columns,
)

needs_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="needs glpsol (glpk-utils)")
MODEL = """\
var a >= -2, <= 5; var b; var n integer >= 0; var flag binary; var idle >= 1; var below <= -1;
minimize cost: a + b - n - flag - below;
s.t. a_long_name{i in 1..2}: -3 * i <= a - b <= 4 * i;
s.t. room: 2 * n + flag + 0 * idle <= 8;
"""


def read_by_highs(path):
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    highs.readModel(str(path))
    lp = highs.getLp()
    matrix = (lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_)
    return highs, LinearProgram(
        c=lp.col_cost_,
        A=sparse.csc_array(matrix, shape=(lp.num_row_, lp.num_col_)),
        row_lower=lp.row_lower_,
        row_upper=lp.row_upper_,
        lower=lp.col_lower_,
        upper=lp.col_upper_,
        offset=lp.offset_,
        maximize=lp.sense_.name == "kMaximize",
    )


def short_numbers(seed):
    """Other programs write fewer digits, and turn a row with no bound into an N row."""
    problem = random_linear_program(seed)
    upper = np.where(np.isinf(problem.row_lower), 7.5, problem.row_upper)
    c, matrix = (values.clip(-99, 99).round(2) for values in (problem.c, problem.A.toarray()))
    return replace(problem, c=c, A=matrix, row_upper=upper, offset=float(seed % 3))


def test_highs_reads_what_we_write_and_we_read_what_it_writes(tmp_path):
    for seed in range(20):
        write_mps(problem := short_numbers(seed), tmp_path / "ours.mps")
        highs, theirs = read_by_highs(tmp_path / "ours.mps")
        assert not differences(theirs, problem), seed
        highs.writeModel(str(tmp_path / "theirs.mps"))
        assert not differences(read_problem(tmp_path / "theirs.mps"), problem, NAMES), seed


def test_highs_and_we_exchange_the_lp_format(tmp_path):
    for seed in range(20):
        write_problem(problem := short_numbers(seed), tmp_path / "ours.lp")
        highs, theirs = read_by_highs(tmp_path / "ours.lp")
        assert not differences(without_added_columns(theirs, problem), problem), seed
        highs.writeModel(str(tmp_path / "theirs.lp"))
        ours = parse_with_warnings((tmp_path / "theirs.lp").read_bytes())[0]
        assert not differences(ours, read_by_highs(tmp_path / "theirs.lp")[1], NAMES), seed


@pytest.mark.parametrize("name", ["blend", "boeing2", "e226", "forplan", "gfrd-pnc", "pilot4"])
def test_netlibs_awkward_files_as_highs_reads_them(mirror, tmp_path, name):
    packed = mirror / "netlib" / f"{name}.mps.bz2"
    (tmp_path / "p.mps").write_bytes(bz2.decompress(packed.read_bytes()))
    assert not differences(read_problem(packed), read_by_highs(tmp_path / "p.mps")[1], NAMES)


def glpk_writes(*arguments):
    subprocess.run(["glpsol", "--check", *arguments], check=True, capture_output=True)


@needs_glpk
@pytest.mark.parametrize("layout", ["--wmps", "--wfreemps"])
def test_glpk_reads_what_we_write_and_we_read_what_it_writes(tmp_path, layout):
    for seed in range(10):
        problem = replace(short_numbers(seed), maximize=False, offset=0.0)
        write_mps(problem, tmp_path / "ours")
        glpk_writes("--freemps", tmp_path / "ours", layout, tmp_path / "theirs")
        assert not differences(read_problem(tmp_path / "theirs"), problem, NAMES), seed


@needs_glpk
@pytest.mark.parametrize("layout", ["--wmps", "--wfreemps", "--wlp"])
def test_a_model_as_glpk_writes_it(tmp_path, layout):
    (tmp_path / "model").write_text(MODEL)
    glpk_writes("--math", tmp_path / "model", layout, tmp_path / "p")
    with pytest.warns(ConventionWarning, match="integrality"):
        assert highs_optimum(read_problem(tmp_path / "p")) == ("optimal", pytest.approx(-11.5))


@needs_glpk
def test_glpk_and_we_exchange_the_lp_format(tmp_path):
    for seed in range(10):
        write_problem(problem := short_numbers(seed), tmp_path / "ours.lp")
        glpk_writes("--lp", tmp_path / "ours.lp", "--wfreemps", tmp_path / "theirs")
        theirs = without_added_columns(read_problem(tmp_path / "theirs"), problem)
        assert not differences(theirs, problem, (*NAMES, "maximize")), seed


@needs_glpk
def test_the_constant_that_glpk_leaves_in_a_comment_is_pointed_out(tmp_path):
    glpk_writes("--mps", CASES / "objective-constant.mps", "--wlp", tmp_path / "p")
    with pytest.warns(ConventionWarning, match=r"lacks the constant -17\.5"):
        assert read_problem(tmp_path / "p").offset == 0


@needs_glpk
def test_glpks_other_sign_for_the_constant_is_pointed_out(tmp_path):
    glpk_writes("--mps", CASES / "objective-constant.mps", "--wfreemps", tmp_path / "p")
    with pytest.warns(ConventionWarning, match=r"read as 17\.5; GLPK, the writer, means -17\.5"):
        assert read_problem(tmp_path / "p").offset == 17.5


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("with_objsense", [False, True, "lp"])
def test_a_model_as_pulp_writes_it(tmp_path, with_objsense):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    variable = getattr(model, "add_variable", pulp.LpVariable)
    a, b = variable("a_long_name", -2, 5), variable("b")
    n, z = variable("n", 0, cat="Integer"), variable("z", None, -1)
    model += 3 * a + b + n + z
    model += a + b <= 4.5, "first row"
    model += 2 * n - z == 6
    if with_objsense == "lp":
        model.writeLP(str(tmp_path / "p"))
        problem = parse_with_warnings((tmp_path / "p").read_bytes())[0]
        assert problem.maximize and highs_optimum(problem) == ("optimal", pytest.approx(16))
        return
    model.writeMPS(str(tmp_path / "p"), with_objsense=with_objsense)
    with pytest.warns(ConventionWarning) as said:
        problem = read_problem(tmp_path / "p")
    assert problem.c.tolist() == [3, 1, 1, 1] and problem.row_upper.tolist() == [4.5, 6]
    assert problem.A.toarray().tolist() == [[1, 1, 0, 0], [0, 0, 2, -1]]
    assert problem.lower.tolist() == [-2, -inf, 0, -inf]
    assert problem.upper.tolist() == [5, inf, inf, -1]
    assert problem.maximize == with_objsense
    assert any("add OBJSENSE MAX" in str(each.message) for each in said) != with_objsense


def test_pulps_comment_does_not_maximise_but_is_pointed_out(tmp_path):
    (tmp_path / "p").write_bytes(b"*SENSE:Maximize\n" + (CASES / "ranges-signs.mps").read_bytes())
    with pytest.warns(ConventionWarning, match="line 1: minimising.*add OBJSENSE MAX"):
        assert not read_problem(tmp_path / "p").maximize


@pytest.mark.parametrize("name", ["afiro", "adlittle", "kb2", "recipe", "sc50a", "share2b"])
def test_pysmps_agrees_on_netlib(mirror, name):
    path = mirror / "netlib" / f"{name}.mps.bz2"
    assert not differences(read_problem(path, "pysmps"), read_problem(path))


@pytest.mark.filterwarnings("ignore::fdipa_bench.formats.ConventionWarning")
def test_pysmps_reads_a_case_rightly_or_not_at_all(capsys):
    accepted = []
    for path in set(CASES.glob("*.mps")) - set(CASES.glob("bad-*")):
        try:
            problem = read_problem(path, "pysmps")
        except InputError as error:
            assert "pysmps" in error.cause and "use the native reader" in error.cause
        else:
            assert not differences(problem, read_problem(path))
            accepted.append(path.name)
    assert "dependent-equalities.mps" in accepted and "ranges-signs.mps" not in accepted
    assert capsys.readouterr() == ("", "")


def test_pysmps_is_not_given_what_would_take_it_hours():
    columns = "".join(f" x{k} r 1\n" for k in range(70_000))
    assert "too large" in refusal(f"ROWS\n L r\nCOLUMNS\n{columns}ENDATA", reader="pysmps").cause
