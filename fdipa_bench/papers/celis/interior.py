"""The thesis's count of problems with no starting point, and whether one exists."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ...prepare.standard_form import standardise
from ...problems import LinearProgram
from ...report.table import Column, Table, name_column
from ...suites import load, locate
from ..exhibits.claims import (
    AGREES_BY_SHARE,
    BY_SHARE,
    FAVOURABLE,
    PRINTED,
    PUBLISHED,
    REPAIRED,
    Claim,
    Ruling,
    by_share,
)
from ..exhibits.exhibit import Exhibit
from ..exhibits.layout import Quantity, our_cells, our_columns, same_columns, skip_notes
from ..experiment import Experiment, ExperimentRows, ran
from ..published import by_problem
from .netlib import TRIED
from .scalings import papers_scaling

EXPERIMENT = Experiment("celis-interior", papers_scaling)

_WITHOUT_START_IN_THESIS = 21
_LEAST_DEPTH = 1e-9
_INFEASIBLE = 2  # linprog's status


def exhibit(label: str, measured: ExperimentRows) -> Exhibit:
    started = by_problem("celis-thesis-4.4", "celis-thesis-4.5")
    versions = measured.versions(PRINTED, REPAIRED, FAVOURABLE)
    depths = {problem: _depth_of(measured, problem) for problem in ran(measured.series[0])}
    groups = same_columns(
        versions,
        Quantity("found", lambda result: bool(result.details.get("interior")), judged=False),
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
    table = Table(columns, rows, "Problems with no interior start", [note, *skip_notes(groups)])
    theirs = {problem: problem in started for problem in found[FAVOURABLE]}
    found = {PUBLISHED: theirs, **found, "exact test": exists}
    return Exhibit(label, table, claims(found, measured.problems))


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
