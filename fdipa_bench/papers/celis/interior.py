"""The thesis's count of problems with no starting point, and whether one exists."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ...prepare.standard_form import standardise
from ...problems import LinearProgram
from ...report.table import Column, Table, name_column
from ...suites import load, locate
from ..exhibits.claims import BY_SHARE, PRINTED, REPAIRED, Claim, by_share
from ..exhibits.exhibit import Exhibit
from ..exhibits.layout import Quantity, our_cells, our_columns, same_columns, skip_notes
from ..experiment import Experiment, ExperimentRows, ran
from ..published import by_problem
from .scalings import papers_scaling

EXPERIMENT = Experiment("celis-interior", papers_scaling)

_WITHOUT_START_IN_THESIS = 21
_LEAST_DEPTH = 1e-9
_INFEASIBLE = 2  # linprog's status


def exhibit(label: str, measured: ExperimentRows) -> Exhibit:
    started = by_problem("celis-thesis-4.4", "celis-thesis-4.5")
    versions = measured.versions(PRINTED, REPAIRED)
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
    return Exhibit(label, table, claims(found | {"exact test": exists}, measured.problems))


def claims(found: Mapping[str, Mapping[str, bool]], problems: int) -> list[Claim]:
    """`found` says, for each version and problem, whether there was an interior point."""
    started = by_problem("celis-thesis-4.4", "celis-thesis-4.5")

    def claim(text: str, expected: bool, count: int) -> Claim:
        verdicts = [
            by_share(
                name, [f == expected for p, f in each.items() if (p in started) == expected], count
            )
            for name, each in found.items()
        ]
        rule = f"It holds on a problem if we find {'an' if expected else 'no'} interior point."
        return Claim(text.format(count), f"{rule} {BY_SHARE}", verdicts)

    without = _WITHOUT_START_IN_THESIS
    return [
        claim("Phase I finds no start for {} problems without bounds.", False, without),
        claim("Phase I finds a start for the other {}.", True, problems - without),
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
