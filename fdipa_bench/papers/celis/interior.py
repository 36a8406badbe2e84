"""The thesis's count of problems with no starting point, and whether one exists."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ...prepare.standard_form import standardise
from ...problems import LinearProgram
from ...report.table import Cell, Column, Table, name_column
from ...suites import load, locate
from ..comparison.claims import (
    AGREES_BY_SHARE,
    BY_SHARE,
    FAVOURABLE,
    PUBLISHED,
    Claim,
    Ruling,
    by_share,
)
from ..comparison.layout import Quantity, our_cells, our_columns, same_columns, skip_notes
from ..comparison.paper import TableOrFigure
from ..comparison.side_by_side import MATCH, MISMATCH, Paired, Printed, side_by_side
from ..experiment import Experiment, ExperimentRows, Series, ran
from ..published import Entry, by_problem
from .netlib import TRIED
from .scalings import papers_scaling

EXPERIMENT = Experiment("celis-interior", papers_scaling)

_WITHOUT_START_IN_THESIS = 21
_LEAST_DEPTH = 1e-9
_INFEASIBLE = 2  # linprog's status
_FOUND = Quantity("found", lambda result: bool(result.details.get("interior")), judged=False)


def compared_table(label: str, measured: ExperimentRows) -> TableOrFigure:
    started = by_problem("celis-thesis-4.4", "celis-thesis-4.5")
    versions = measured.versions
    depths = {problem: _depth_of(measured, problem) for problem in ran(versions[FAVOURABLE])}
    groups = same_columns(
        versions,
        _FOUND,
        Quantity("iter", lambda result: result.phase1_iterations, judged=False),
    )
    rows = [
        [problem, problem in started, *our_cells(problem, groups), depths.get(problem)]
        for problem in sorted(measured.chosen, key=lambda problem: problem in started)
    ]
    columns = [name_column("problem"), Column("found", group="published"), *our_columns(groups)]
    columns.append(Column("depth", ".1e", "exact test"))
    note = (
        "The Netlib problems with no bounds or ranges. The thesis does not name those without a "
        "start; they are the ones missing from its tables. Depth is the largest z with "
        "Aᵀy + z ≤ c in the unscaled standard form, found by SciPy's linprog. The dual has an "
        f"interior if it is above {_LEAST_DEPTH:g}."
    )
    found = {
        name: {problem: bool(r.details.get("interior")) for problem, r in ran(series).items()}
        for name, series in versions.items()
    }
    exists = {p: depth > _LEAST_DEPTH for p, depth in depths.items() if depth is not None}
    table = Table(
        columns, rows, "Problems with no interior start", [note, *skip_notes(versions.values())]
    )
    theirs = {problem: problem in started for problem in found[FAVOURABLE]}
    found = {PUBLISHED: theirs, **found, "exact test": exists}
    ours = found[FAVOURABLE]
    both = sum(ours[p] and theirs[p] for p in ours)
    result = (
        f"We find a start on {both} of the {sum(theirs.values())} problems on which the thesis "
        f"did, and on {sum(ours.values()) - both} of the other {len(ours) - sum(theirs.values())}."
    )
    beside = _beside(versions[FAVOURABLE], exists)
    return TableOrFigure(label, table, claims(found, measured.problems), beside, result)


def _beside(ours: Series, exists: Mapping[str, bool]) -> Table:
    started = by_problem("celis-thesis-4.4", "celis-thesis-4.5")
    words = {True: "yes", False: "no", None: "-"}
    entries = [
        Entry({"problem": problem, "name": problem, "exists": words[exists.get(problem)]}, {})
        for problem in sorted(ours, key=lambda problem: problem not in started)
    ]
    found = Paired("Start found", lambda entry: Cell(entry.problem in started), ours, _FOUND)

    def mark(entry: Entry) -> str:
        return MATCH if _FOUND.of(ours[entry.problem]) == (entry.problem in started) else MISMATCH

    note = (
        "The Netlib problems with no bounds or ranges. The thesis has no such table: those without "
        "a start are the ones missing from its results. The last test is exact, by an LP on the "
        "problem before presolve. To find a start where the thesis found none refutes nothing."
    )
    return side_by_side(entries, [found, Printed("An interior exists", "exists")], mark, [note])


def claims(found: Mapping[str, Mapping[str, bool]], problems: int) -> list[Claim]:
    """`found` says, for each version and problem, whether there was an interior point."""
    started = by_problem("celis-thesis-4.4", "celis-thesis-4.5")

    def verdicts(expected: bool, count: int) -> list[Ruling]:
        return [
            by_share(
                name, [f == expected for p, f in each.items() if (p in started) == expected], count
            )
            for name, each in found.items()
        ]

    without = _WITHOUT_START_IN_THESIS
    return [
        Claim(
            f"Phase I finds a start for {problems - without} problems without bounds.",
            f"It holds on a problem if we find an interior point. {BY_SHARE}",
            verdicts(True, problems - without),
            TRIED,
            added="as for the LP tables",
        ),
        Claim(
            f"Our phase I misses a start on the {without} problems on which the thesis's did.",
            "The thesis says that it found no start, not that none exists, so finding one refutes "
            f"nothing. It holds on a problem if we find no interior point. {AGREES_BY_SHARE}",
            verdicts(False, without),
            check=True,
        ),
    ]


def dual_depth(problem: LinearProgram) -> float | None:
    """max z with Aᵀy + z ≤ c, from its dual: min cᵀd with Ad = 0, Σd = 1, d ≥ 0.

    A column with an upper bound restricts nothing, since the bound's multiplier absorbs it.
    """
    form = standardise(problem, "none", normalise=False).form
    unbounded = np.flatnonzero(np.isinf(form.u))
    if not len(unbounded):
        return np.inf
    A = sparse.vstack([form.A[:, unbounded], np.ones((1, len(unbounded)))])
    found = linprog(form.c[unbounded], A_eq=A, b_eq=np.append(np.zeros(len(form.b)), 1.0))
    if found.status == _INFEASIBLE:
        return np.inf
    return float(found.fun) + 0.0 if found.success else None


def _depth_of(measured: ExperimentRows, name: str) -> float | None:
    instance = measured.instances[name]
    problem = load(instance, locate(instance, measured.mirror))
    assert isinstance(problem, LinearProgram)
    return dual_depth(problem)
