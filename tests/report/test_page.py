"""The HTML page in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from tests.harness_kit import run_command
from tests.made_up_runs import failed, solved, write_run

MARK_UP = "<img src=x onerror=\"document.title='run'\">"

# The page's policy admits no script but its own, so this one works on it from outside a frame.
VISITOR = """<!DOCTYPE html><meta charset="utf-8"><pre></pre><script>
function visit(page) {
  const table = page.querySelector("#instances table");
  const names = () => Array.from(table.tBodies[0].rows, (row) => row.cells[0].textContent);
  const sorted = (column) => (table.querySelectorAll("th button")[column].click(), names());
  document.querySelector("pre").textContent = JSON.stringify({
    title: page.title,
    plots: Array.from(page.images, (image) => image.naturalWidth > 0),
    links: Array.from(page.querySelectorAll("[src], a"), (e) => e.src || e.getAttribute("href")),
    given: names(), rising: sorted(1), falling: sorted(1), by_gap: sorted(2), by_name: sorted(0),
  });
}
</script><iframe src="report.html" onload="visit(this.contentDocument)"></iframe>
"""
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
)


def test_the_page_stands_alone_sorts_and_shows_names_as_text(tmp_path, capsys):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("needs chromium on PATH")
    rows = [
        solved("p10", iterations=100, gap=2e-10),
        failed("p2", iterations=None),
        solved(MARK_UP, iterations=9, gap=1e-9),
        solved("p1", iterations=20, gap=9e-12),
    ]
    run = write_run(tmp_path / "mine", rows, {("p1", "a"): [{"objective": 3}, {"objective": 1}]})
    assert run_command(capsys, "report", run, "--out", tmp_path / "report.html")[0] == 0
    assert sorted(file.name for file in tmp_path.iterdir()) == ["mine", "report.html"]

    (tmp_path / "visitor.html").write_text(VISITOR, encoding="utf-8")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *FLAGS.split(), *as_root, f"--user-data-dir={tmp_path / 'profile'}"]
    command.append((tmp_path / "visitor.html").as_uri())
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300).stdout
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom)[1]))

    assert seen["title"] == "fdipa-bench: mine"
    assert seen["plots"] == [True] * 4
    assert all(link.startswith(("data:", "#")) for link in seen["links"])
    assert seen["given"] == ["p10", "p2", MARK_UP, "p1"]
    assert seen["rising"] == [MARK_UP, "p1", "p10", "p2"]
    assert seen["falling"] == ["p10", "p1", MARK_UP, "p2"]
    assert seen["by_gap"] == ["p1", "p10", MARK_UP, "p2"]
    assert seen["by_name"] == [MARK_UP, "p1", "p2", "p10"]
