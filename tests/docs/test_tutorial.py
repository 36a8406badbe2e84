"""Runs what the tutorial and the README tell a reader to run, and checks what they promise."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from docgen.pages import ROOT
from fdipa_bench import load_results
from tests.harness_kit import run_command


def blocks(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(r"```(\w+)\n(.*?)```", text, flags=re.DOTALL)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def follow(capsys, line):
    """The output of one line. To save time, `shrink` is cut short and a run has one worker."""
    program, *arguments = shlex.split(line.replace("limit 60", "limit 1"), comments=True)
    if program == "cp":
        shutil.copy(*arguments)
        return ""
    assert program == "fdipa-bench"
    arguments += ["--jobs", 1] * (arguments[0] == "run")
    status, output, errors = run_command(capsys, *arguments)
    assert status == (1 if "# exits with 1" in line else 0), f"{line}\n{output}{errors}"
    return output


def patch(path, diff):
    lines = diff.splitlines(keepends=True)
    old = "".join(line[1:] for line in lines if line[0] != "+")
    new = "".join(line[1:] for line in lines if line[0] != "-")
    source = path.read_text(encoding="utf-8")
    assert source.count(old) == 1
    path.write_text(source.replace(old, new), encoding="utf-8")


def test_the_tutorial(clone, capsys):
    printed = ""
    for language, block in blocks("docs/tutorial.md"):
        if language == "sh":
            printed += "".join(follow(capsys, line) for line in block.splitlines())
        elif language == "diff":
            patch(Path("ipm.py"), block)
        elif language == "toml":
            Path("sweep.toml").write_text(block, encoding="utf-8")
        else:
            shown = [line.split()[:3] for line in printed.splitlines()]
            assert all(line.split()[:3] in shown for line in block.splitlines())

    assert re.search(r"^second status +optimal", printed, flags=re.MULTILINE)
    assert load_results("runs/mended").solved.sum() == 12
    assert re.search(r"^ *1 +step=0\.9995 ", printed, flags=re.MULTILINE)
    assert "On 6 problems, each in 3 orders, Long solves" in " ".join(printed.split())
    assert "Long" in Path("runs/paper/results.tex").read_text(encoding="utf-8")
    assert Path("runs/paper/results-profile-time.pdf").exists()
    assert load_results("runs/check").solved.sum() == load_results("runs/final").solved.sum() > 30


def test_the_readme_example(clone, capsys):
    ((_, code),) = blocks("README.md")
    exec(code, names := {})
    assert float(capsys.readouterr().out.split()[0]) == pytest.approx(402.1612)
    assert names["rows"].solved.tolist() == [True] * 4
