"""Tables 4 and 5 (the thesis's 4.4 and 4.5): FDIPA on 51 Netlib problems."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...runs.result import ACCURATE_GAP, SOLVED_GAP, Result
from ..exhibits.claims import FAVOURABLE, PRINTED, PUBLISHED, REPAIRED, Claim, Ruling, graded_share
from ..exhibits.control import control
from ..exhibits.counts import iterations_claim, solves_claim
from ..exhibits.exhibit import Exhibit
from ..exhibits.layout import (
    CG_STEPS,
    GAP,
    GAP_NOTE,
    ITERATIONS,
    PHASE_1,
    beside_published,
    from_details,
    same_columns,
)
from ..experiment import Experiment, ExperimentRows, Series, detail, ran
from ..published import by_problem, published
from .scalings import papers_scaling

EXPERIMENT = Experiment("celis-netlib", papers_scaling)
TRIED = (
    "FAIPAMAT's cap on the floor of (30) and its first multipliers; 3000 iterations; the cited "
    "book's dual singletons in presolve; several starts, bounds and first multipliers for "
    "phase I; other caps; normalised b and c; and six ways to apply the published scalings."
)

# The thesis's conclusions count 37, 3 and 3 problems as right to ten, nine and eight decimals.
_ACCURATE_IN_THESIS = 43
_HEADINGS = {
    "optimum": "optimum",
    "objective": "dual objective",
    "iterations": "iter",
    "cg_iterations": "CG",
    "phase1_iterations": "phase I",
    "scaling": "scaling",
}
_SCALING_NOTE = (
    "Each problem has the scaling that Tables 4 and 5 of the paper give it, or our default where "
    "their code is undefined. The first multipliers and the start of phase I are not published, so "
    "even as printed they are ours. The verdicts cover both tables."
)


def exhibits(
    tables: Mapping[str, str], measured: ExperimentRows, *more: Claim
) -> Sequence[Exhibit]:
    """`tables` maps the two labels to their published tables."""
    versions, entries = _with_control(measured), by_problem(*tables.values())
    counts = "FDIPA needs the published numbers of iterations."
    text = f"FDIPA solves all {len(entries)} problems with the same parameters."
    claims = [
        solves_claim(text, versions, len(entries), _dual_evidence, TRIED),
        iterations_claim(counts, versions, entries, tried=TRIED),
        *more,
    ]
    objective = from_details("dual objective", "dual_objective", ".10E")
    groups = same_columns(_ours(measured), objective, ITERATIONS, CG_STEPS, PHASE_1, GAP)
    found = []
    for label, name in tables.items():
        rows = published(name)
        headings = {key: text for key, text in _HEADINGS.items() if key in rows[0].printed}
        notes = [_SCALING_NOTE, GAP_NOTE]
        table = beside_published("FDIPA on Netlib", rows, headings, groups, notes)
        found.append(Exhibit(label, table, claims))
    return found


def accuracy_claim(measured: ExperimentRows) -> Claim:
    def verdict(name: str, series: Series) -> Ruling:
        accurate, tested = sum(result.accurate for result in series.values()), len(ran(series))
        outcome = graded_share(accurate, tested * _ACCURATE_IN_THESIS / measured.problems)
        duals = sum(has_close_dual(result, ACCURATE_GAP) for result in series.values())
        evidence = f"{accurate} of {tested} are within 1e-8, and {duals} dual objectives."
        return Ruling.of(name, outcome, evidence, tested, measured.problems)

    return Claim(
        f"{_ACCURATE_IN_THESIS} of the {measured.problems} optima are right to eight decimals.",
        "Count the verified answers within 1e-8 of the reference. Reproduced if their share is at "
        "least 90% of the published share, partly if at least 50%.",
        [verdict(*version) for version in _with_control(measured).items()],
        TRIED,
    )


def _ours(measured: ExperimentRows) -> dict[str, Series]:
    return measured.versions(PRINTED, REPAIRED, FAVOURABLE)


def _with_control(measured: ExperimentRows) -> dict[str, Series]:
    """The thesis's tables repeat the paper's objectives and iterations, without its misprint."""
    entries, ours = by_problem("celis-thesis-4.4", "celis-thesis-4.5"), _ours(measured)

    def figures(problem: str) -> dict[str, Any]:
        objective, iterations = map(entries[problem].number, ("objective", "iterations"))
        details = {"dual_objective": objective}
        return {"objective": objective, "iterations": int(iterations), "details": details}

    return {PUBLISHED: control(ours[FAVOURABLE], figures), **ours}


def dual_error(result: Result) -> float | None:
    """The papers' own measure: the absolute error of the dual objective, unverified."""
    objective = detail(result, "dual_objective")
    if objective is None or result.reference is None:
        return None
    return abs(objective - result.reference)


def has_close_dual(result: Result, tolerance: float) -> bool:
    error = dual_error(result)
    return error is not None and error <= tolerance * (1 + abs(result.reference or 0.0))


def _dual_evidence(series: Series) -> str:
    close = sum(has_close_dual(result, SOLVED_GAP) for result in series.values())
    text = f"The dual objective alone, unverified, is within 1e-6 on {close}."
    stuck = sum(not (result.solved or result.iterations) for result in ran(series).values())
    return f"{text} Phase II never starts on {stuck}." if stuck else text
