"""What `convert` writes has the same optimum, under solvers that are not ours."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import fdipa_bench as fb
from fdipa_bench.suites import resolve
from tests.formats.test_other_programs import read_by_highs
from tests.harness_kit import run_command, write_boxes


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def optimum_by_highs(path):
    highs, _ = read_by_highs(path)
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("flags", [[], ["--standard-form"]])
@pytest.mark.parametrize("out", ["p.mps", "p.lp"])
@pytest.mark.parametrize("name", ["demo/diet", "demo/max-flow", "demo/l1-regression"])
def test_highs_finds_the_same_optimum(capsys, name, out, flags):
    assert run_command(capsys, "convert", name, out, *flags) == (0, "", "")
    assert optimum_by_highs(out) == pytest.approx(resolve([name])[0].reference, rel=1e-9)


@pytest.mark.parametrize("flags", [[], ["--standard-form"]])
@pytest.mark.parametrize("name", ["e226", "forplan", "boeing2"])
def test_constants_ranges_and_odd_names_of_netlib(capsys, mirror, name, flags):
    assert run_command(capsys, "convert", name, "p.lp", "--mirror", mirror, *flags)[0] == 0
    assert optimum_by_highs("p.lp") == pytest.approx(resolve([name])[0].reference, rel=1e-8)


@pytest.mark.skipif(not shutil.which("csdp"), reason="needs csdp")
def test_csdp_finds_the_same_optimum(capsys):
    assert run_command(capsys, "convert", "theta-cycle7", "p.dat-s")[0] == 0
    log = subprocess.check_output(["csdp", "p.dat-s"], encoding="utf-8")
    found = float(re.search(r"Dual objective value: (\S+)", log)[1])
    assert found == pytest.approx(resolve(["theta-cycle7"])[0].reference, rel=1e-6)


def test_the_standard_form_is_the_one_that_a_plugin_gets(capsys):
    flags = ["--standard-form", "--options", "scaling=none,bounds_as_rows=true"]
    run_command(capsys, "convert", "diet", "a.mps", *flags)
    fb.write_problem(form := fb.standard_form("diet", scaling="none", bounds_as_rows=True), "b.mps")
    assert Path("a.mps").read_bytes() == Path("b.mps").read_bytes()
    read = fb.read_problem("a.mps")
    assert (read.A != form.A).nnz == 0 and np.isinf(read.upper).all() and not read.lower.any()
    assert read.row_lower.tolist() == read.row_upper.tolist() == form.b.tolist()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("box1.mps box1.mps", "would overwrite the problem"),
        ("box1.mps absent/p.lp", "a folder that exists"),
        ("box1.mps p.txt", "must end in .mps or .lp"),
        ("theta-cycle7 p.lp", "must end in .dat-s"),
        ("theta-cycle7 p.dat-s --standard-form", "only an LP"),
        ("box1.mps p.lp --standard-form", "presolve=none"),
        ("box1.mps p.lp --options scaling=none", "for --standard-form"),
        ("box1.mps p.lp --standard-form --options problem=1", "unknown option"),
    ],
)
def test_a_refusal_writes_nothing(capsys, arguments, cause):
    (box,) = write_boxes(".", [1])
    before = box.read_bytes()
    status, _, errors = run_command(capsys, "convert", *arguments.split())
    assert status == 2 and cause in errors
    assert list(Path().iterdir()) == [box] and box.read_bytes() == before
