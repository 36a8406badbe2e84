"""The suites: one CSV file each in `instances/`, and the generated `demo`."""

import csv
from functools import cache

from ..errors import InputError, unknown_name
from ..formats.table import format_of_name
from ..problems import Status
from ..problems.facts import problem_size
from ..shipped_files import shipped_folder
from .demo import RECIPES, Recipe
from .instance import Instance

DEMO = "demo"
DEMO_UNCERTAINTY = 1e-12
# These take no name from an older suite's instance, nor from a user's file or folder.
LATER_SUITES = ("miplib", "energy", "meszaros", "dimacs", "cblib", "kocvara", "esc")


def suite_names() -> list[str]:
    return sorted([DEMO, *(path.stem for path in shipped_folder("instances").glob("*.csv"))])


def load_suite(name: str) -> list[Instance]:
    """Every instance of a suite, the large ones included."""
    if name not in suite_names():
        raise InputError(unknown_name("suite", name, suite_names()))
    return list(_demo() if name == DEMO else _catalogue(name))


@cache
def _demo() -> tuple[Instance, ...]:
    return tuple(_generated(name, recipe) for name, recipe in RECIPES.items())


def _generated(name: str, recipe: Recipe) -> Instance:
    problem = recipe.build()
    rows, columns, nonzeros = problem_size(problem)
    return Instance(
        name=name,
        suite=DEMO,
        kind=problem.kind,
        status=Status.OPTIMAL,
        reference=recipe.reference,
        uncertainty=DEMO_UNCERTAINTY,
        reference_kind="published",
        source=recipe.source,
        rows=rows,
        columns=columns,
        nonzeros=nonzeros,
    )


@cache
def _catalogue(suite: str) -> tuple[Instance, ...]:
    with (shipped_folder("instances") / f"{suite}.csv").open(encoding="utf-8", newline="") as file:
        return tuple(_instance(suite, row) for row in csv.DictReader(file))


def _instance(suite: str, row: dict[str, str]) -> Instance:
    def count(column: str) -> int | None:
        return int(row[column]) if row[column] else None

    def real(column: str) -> float | None:
        return float(row[column]) if row[column] else None

    proof = shipped_folder("instances") / "proofs" / suite / f"{row['name']}.json"
    return Instance(
        name=row["name"],
        suite=suite,
        kind=form.kind if (form := format_of_name(row["file"])) and suite != "qaplib" else "lp",
        status=Status(row["status"]) if row["status"] else None,
        reference=real("reference"),
        uncertainty=real("uncertainty"),
        reference_kind=row.get("reference_kind", "published" if row["status"] else ""),
        source=row["source"],
        note=row["note"],
        rows=count("rows"),
        columns=count("columns"),
        nonzeros=count("nonzeros"),
        large=row["large"] == "true",
        file=row["file"],
        file_bytes=count("bytes"),
        sha256=row["sha256"],
        url=row["url"],
        fallback_url=row.get("fallback_url", ""),
        proof=proof if proof.is_file() else None,
    )
