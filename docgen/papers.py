"""The README's table of what reproduces, from each paper's verdicts.csv."""

import csv
from pathlib import Path

from .markdown import table

# Our short wording, the paper's folder, and how its claim begins there.
_CLAIMS = (
    ("FDIPA solves 51 Netlib LPs", "celis-herskovits", "FDIPA solves all"),
    ("in the published iterations", "celis-herskovits", "FDIPA needs the published"),
    ("FDIPA for SDP takes the published iterations", "celis-thesis", "FDIPA-SDP needs"),
    ("The continued iteration saves iterations", "berti", "The continued iteration saves"),
    ("The quasicentral path solves ten LPs", "argaez", "The method solves"),
    ("in the published iterations", "argaez", "It needs the published"),
    ("Murty's bound of 6m iterations", "murty", "With exact centres"),
    ("His Result 3: centres move on lines", "murty", "While J(t) stays"),
    ("His Result 7: no constraint returns", "murty", "Result 7"),
    ("His line searches solve LPs", "murty", "Line searches alone"),
)
_VERDICTS = {"reproduced": "yes", "not reproduced": "no"}


def verdicts(results: Path) -> str:
    rows = []
    for wording, paper, opening in _CLAIMS:
        if (path := results / "papers" / paper / "verdicts.csv").exists():
            with path.open(encoding="utf-8", newline="") as file:
                versions = [row for row in csv.DictReader(file) if row["claim"].startswith(opening)]
            (shown,) = (row for row in versions if row["shown"] == "true")
            verdict = _VERDICTS.get(shown["verdict"], shown["verdict"])
            rows.append((wording, verdict, _figure(shown, versions)))
    return table(("Claim", "Holds", "We find"), rows)


def _figure(shown: dict[str, str], versions: list[dict[str, str]]) -> str:
    """A total stands beside the paper's, and a count of solved problems beside that as printed."""
    total, _, rest = shown["ours"].partition("; ")
    if rest:
        return f"{total}, against {shown['paper'].split()[0]}; {rest}"
    printed = [row["ours"] for row in versions if row["version"] == "as printed"]
    if " solves " in shown["claim"] and printed and printed[0] != total:
        return f"{total}; as printed, {printed[0].split()[0]}"
    return total
