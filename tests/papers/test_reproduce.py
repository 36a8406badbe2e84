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
from fdipa_bench.papers.comparison.verdicts import write_front_page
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
            f"{name}:presolve=classic,scaling=geometric,correctors=0,linear=direct,step_rule=pcx",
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
    (stored,) = (r for r in results if r.instance == "sctap1" and r.solver.endswith("scaling=none"))
    assert int(table["sctap1"]["repaired iter"]) == stored.iterations
    page = (tmp_path / "out/argaez/table-1-versions.md").read_text(encoding="utf-8")
    assert re.search(r"repaired +\| reproduced +\| Holds on 10 of 10", page)
    assert "a part" not in page and "| published " not in page.partition("## Every")[0]
    total = sum(int(row["most favourable iter"]) for row in table.values())
    assert f"144 / **{total}**" in (tmp_path / "out/argaez/README.md").read_text("utf-8")
    assert re.search(rf"144 +\| {total};.*✘ no", (tmp_path / "out/README.md").read_text("utf-8"))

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
        page = (folder / "README.md").read_text("utf-8")
        links = re.findall(r"\]\((.+?)\)", page)
        assert links and all((folder / link).stat().st_size for link in links)
        for table in (link.removesuffix(".tex") for link in links if link.endswith(".tex")):
            assert (folder / f"{table}.md").read_text("utf-8").removeprefix("# ") in page
        assert f"]({name}/README.md)" in (sample / "README.md").read_text("utf-8")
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


def test_each_latex_table_is_one_table_with_a_label_of_its_own(sample):
    labels = []
    for file in (each for each in sample.glob("*/*.tex") if each.stem != "paper"):
        text = file.read_text("utf-8")
        assert len(re.findall(r"\\begin\{(?:tabular|longtable)\}", text)) == 1
        assert not re.search(r"\\caption\{Table", text)
        labels += re.findall(r"\\label\{(tab:.+?)\}", text) or [None]
    assert None not in labels and len(set(labels)) == len(labels) > 20


def test_the_front_page_gathers_earlier_papers_and_spares_a_users_file(sample, tmp_path, capsys):
    shutil.copytree(sample / "murty", tmp_path / "murty")
    (tmp_path / "berti").mkdir()
    (tmp_path / "berti/verdicts.csv").write_text("where,claim,version,verdict\na,b,c,partly\n")
    authors = {"murty": "Murty", "berti": "Berti", "argaez": "Argáez"}
    write_front_page(tmp_path, authors)
    page = (tmp_path / "README.md").read_text("utf-8")
    assert re.findall(r"## \[(.+?)\]", page) == ["Murty"] and "Result 6" in page
    (tmp_path / "README.md").write_text("mine")
    write_front_page(tmp_path, authors)
    assert (tmp_path / "README.md").read_text() == "mine" and "left" in capsys.readouterr().err


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(sample):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    for name in NAMES:
        done = subprocess.run(command, cwd=sample / name, capture_output=True, timeout=600)
        assert done.returncode == 0, done.stdout[-2000:]
        assert not [file for file in (sample / name).glob("*.tex") if "U+" in file.read_text()]
