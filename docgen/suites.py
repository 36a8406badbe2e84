"""Figures from the suites' runs in results/, and from the proofs."""

import csv
import re
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median

from fdipa_bench import Result, Status
from fdipa_bench.runs.results_csv import read_results
from fdipa_bench.runs.tolerance import judged_at

from .markdown import code, paragraphs, table

_MOST_NAMES = 3


def machines(results: Path) -> str:
    files = [*results.glob("*/results.csv"), *results.glob("bench/*.csv")]
    rows = [row for path in files for row in read_results(path) if row.machine]
    found = sorted({f"- {row.machine}; {row.software}" for row in rows})
    return paragraphs("The figures were measured on:", "\n".join(found)) if found else ""


def solved(results: Path) -> str:
    lines = []
    for path in sorted(results.glob("*/results.csv")):
        by_solver: dict[str, list[Result]] = defaultdict(list)
        for row in read_results(path):
            by_solver[row.solver].append(row)
        name = path.parent.name
        suite = f"[{name}](../results/{name}/)"
        for solver, rows in by_solver.items():
            if run := [row for row in rows if row.status != Status.SKIPPED]:
                lines.append((suite, code(solver), *_counts(run, len(rows))))
                suite = ""
    return table(("Suite", "Solver", "Solved", "To 1e-8", "Median iterations", "Unsolved"), lines)


def _counts(run: list[Result], listed: int) -> tuple[str, int, str, str]:
    good = [row for row in run if row.solved]
    counts = [row.total_iterations for row in good if row.total_iterations is not None]
    missed = [
        row.instance + " (time)" * (row.status == Status.TIME_LIMIT)
        for row in run
        if not row.solved
    ]
    skipped = f"; {listed - len(run)} skipped" if listed > len(run) else ""
    return (
        f"{len(good)}/{len(run)}{skipped}",
        sum(row.solved for row in judged_at(run, 1e-8)),
        f"{median(counts):g}" if counts else "",
        ", ".join(missed[:_MOST_NAMES]) + ", …" * (len(missed) > _MOST_NAMES),
    )


def paired(results: Path) -> str:
    """The paired report ends with a sentence that is made to be quoted."""
    if not (path := results / "paired.md").exists():
        return ""
    sentences = re.findall(r"On \d+ problems?, .*", path.read_text(encoding="utf-8"))
    return " ".join([*sentences, "See [the paired comparison](../results/paired.md)."])


def proved(results: Path) -> str:
    if not (path := results / "proofs.csv").exists():
        return ""
    suites: dict[str, Counter[str]] = defaultdict(Counter)
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            suites[row["instance"].partition("/")[0]][_strength(row)] += 1
    kinds = ("Exact optimum", "Bounds within 1e-6", "Infeasible or unbounded", "Less")
    rows = ((suite, *(counts[kind] for kind in kinds)) for suite, counts in suites.items())
    return table(("Suite", *kinds), rows)


def _strength(row: dict[str, str]) -> str:
    if row["proved"] == "optimal":
        return "Exact optimum"
    if row["proved"] in ("infeasible", "unbounded"):
        return "Infeasible or unbounded"
    return "Bounds within 1e-6" if row["width"] and float(row["width"]) <= 1e-6 else "Less"
