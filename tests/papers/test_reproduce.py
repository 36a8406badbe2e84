"""The command, from its configs to its files."""

import csv
import os
import re
import shutil
import subprocess
import sys

import pytest

from fdipa_bench.harness.worker.reading import checksum
from fdipa_bench.papers import NAMES
from fdipa_bench.runs.store import load_run
from fdipa_bench.suites import resolve
from tests.made_up_runs import solved, write_run

SAMPLE = ("afiro", "truss1", "random-50x10-0", "osa-07", "pds-40")


def reproduce(*arguments, mirror, cwd):
    places = {"FDIPA_BENCH_MIRROR": str(mirror), "FDIPA_BENCH_CACHE": str(cwd / "cache")}
    return subprocess.run(
        [sys.executable, "-m", "fdipa_bench", "reproduce", *arguments, "--jobs", "1"],
        env=os.environ | places | {"FDIPA_BENCH_OFFLINE": "1"},
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
        timeout=1200,
    )


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def sample(mirror, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample")
    (pds,) = resolve(["pds-40"])
    kept = [
        solved(
            "pds-40",
            f"{name}:correctors=0,linear=direct,step_rule=pcx",
            iterations=k,
            checksum=checksum(pds),
        )
        for name, k in (("mehrotra", 66), ("mehrotra-continued", 61))
    ]
    (folder / "runs/papers/kept").mkdir(parents=True)
    write_run(folder / "earlier", kept).joinpath("results.csv").rename(
        folder / "runs/papers/kept/a.csv"
    )
    done = reproduce("all", *(f"--only={name}" for name in SAMPLE), mirror=mirror, cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder / "runs" / "papers"


def test_argaez_whole_and_then_reused(mirror, tmp_path):
    done = reproduce("argaez", "--out", "out", mirror=mirror, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    table = {row["problem"]: row for row in rows(tmp_path / "out/argaez/table-1.csv")}
    assert len(table) == 10 and table["sctap1"]["published iter"] == "23"
    assert float(table["afiro"]["our start ‖ed⁰‖"]) == pytest.approx(30.7, abs=0.05)
    results = load_run(tmp_path / "out/runs").results
    (stored,) = (r for r in results if r.key == ("sctap1", "quasicentral"))
    assert int(table["sctap1"]["repaired iter"]) == stored.iterations
    page = (tmp_path / "out/argaez/table-1.md").read_text(encoding="utf-8")
    assert "Verdict, repaired: reproduced. Holds on 10 of 10." in page and "a part" not in page

    again = reproduce("argaez", "--out", "out", mirror=mirror, cwd=tmp_path)
    assert "Reusing 120 of 120" in again.stderr and again.stdout == done.stdout


def test_missing_instances_are_rows_and_limit_the_verdict(mirror, tmp_path):
    (tmp_path / "netlib").mkdir()
    shutil.copy(next((mirror / "netlib").glob("afiro.*")), tmp_path / "netlib")
    done = reproduce("argaez", "--out", "out", mirror=tmp_path, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    counts = [row["repaired iter"] for row in rows(tmp_path / "out/argaez/table-1.csv")]
    assert counts[0].isdigit() and counts[1:] == ["not run"] * 9
    for verdict in rows(tmp_path / "out/argaez/verdicts.csv"):
        assert "Rests on a part: 1 of 10" in verdict["evidence"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["bertie"], "did you mean 'berti'"),
        (["argaez", "--only", "nothing"], "--only matches nothing"),
        (["argaez"], "fdipa-bench fetch"),
        (["berti", "--only", "pds-40", "--out", "file"], "file"),
        (["murty", "--out", "file"], "file"),
    ],
)
def test_bad_input_is_one_line(arguments, cause, tmp_path):
    (tmp_path / "file").write_text("kept")
    done = reproduce(*arguments, mirror=tmp_path, cwd=tmp_path)
    assert done.returncode == 2 and cause in done.stderr and done.stderr.count("\n") == 1
    assert (tmp_path / "file").read_text() == "kept"


def test_a_sample_of_all_papers(sample):
    assert not [r for r in load_run(sample / "runs").results if r.status == "error"]
    for name in NAMES:
        folder = sample / name
        links = re.findall(r"\]\((.+?)\.(md|png)\)", (folder / "README.md").read_text("utf-8"))
        assert links
        for stem, kind in links:
            for suffix in ("md", "tex", "csv") if kind == "md" else ("pdf", "png"):
                assert (folder / f"{stem}.{suffix}").stat().st_size
        for verdict in rows(folder / "verdicts.csv"):
            assert verdict["verdict"] == "not tested" or "Rests on a part" in verdict["evidence"]

    osa, _ = rows(sample / "berti/table-1.csv")
    assert 0 < int(osa["measured rows"]) <= 1118 and osa["measured VB"].isdigit()
    assert 1 / 1118 <= float(osa["measured density"]) < 0.1
    (afiro,) = rows(sample / "celis-thesis/table-4-2.csv")
    assert (afiro["before var"], afiro["before con"]) == ("51", "27")
    (afiro,) = rows(sample / "celis-thesis/table-4-4.csv")
    assert float(afiro["repaired dual objective"]) == pytest.approx(-464.753143)
    (afiro,) = rows(sample / "celis-thesis/section-4-3.csv")
    assert (afiro["repaired found"], afiro["exact test depth"]) == ("true", "inf")


def test_kept_rows_count_for_iterations_alone(sample):
    _, pds = rows(sample / "berti/table-2.csv")
    assert (pds["plain k"], pds["most favourable k"], pds["most favourable t"]) == (
        "not run",
        "61",
        "",
    )
    assert "pds-40: kept/a.csv" in (sample / "berti/table-2.md").read_text("utf-8")
    verdicts = rows(sample / "berti/verdicts.csv")
    assert [v["tested"] for v in verdicts if v["version"] == "most favourable"] == ["2", "1"] * 2
    assert not [r for r in load_run(sample / "runs").results if r.instance == "pds-40" and r.solved]


def test_every_claim_has_its_source_a_control_and_what_was_tried(sample):
    for name in NAMES:
        claims = [v for v in rows(sample / name / "verdicts.csv") if v["kind"] == "claim"]
        assert claims and all("“" in v["source"] and v["tried"] for v in claims)
        assert {v["claim"] for v in claims} == {
            v["claim"] for v in claims if v["version"] == "published"
        }


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(sample):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    for name in NAMES:
        done = subprocess.run(command, cwd=sample / name, capture_output=True, timeout=600)
        assert done.returncode == 0, done.stdout[-2000:]
