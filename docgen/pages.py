"""A page holds a generated block between `<!--generated:NAME-->` and `<!--end-->`."""

import re
from collections.abc import Callable
from pathlib import Path

from . import flags, options, papers, races, suites

ROOT = Path(__file__).parents[1]

_BLOCK = re.compile(r"(<!--generated:([\w-]+)-->\n).*?(<!--end-->)", re.DOTALL)
# Each takes the folder of results, and gives no text if its figures are not there.
MEASURED: dict[str, Callable[[Path], str]] = {
    "headline": races.headline,
    "races": races.by_peer,
    "parts": races.other_parts,
    "machine": suites.machines,
    "solved": suites.solved,
    "paired": suites.paired,
    "proved": suites.proved,
    "papers": papers.verdicts,
}
FROM_CODE: dict[str, Callable[[], str]] = {"flags": flags.commands, "options": options.solvers}


def pages() -> list[Path]:
    return [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def renewed(page: Path, results: Path = ROOT / "results") -> str:
    def block(found: re.Match[str]) -> str:
        opening, name, closing = found.groups()
        text = FROM_CODE[name]() if name in FROM_CODE else MEASURED[name](results)
        return opening + (f"\n{text}\n\n" if text else "") + closing

    return _BLOCK.sub(block, page.read_text(encoding="utf-8"))
