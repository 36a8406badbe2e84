"""Tables 4 and 5 (the thesis's 4.4 and 4.5): FDIPA on 51 Netlib problems."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...report.table import Cell, Table
from ...runs.result import ACCURATE_GAP, SOLVED_GAP, Result
from ..comparison.claims import FAVOURABLE, PRINTED, PUBLISHED, Claim, Ruling, graded_share
from ..comparison.control import control
from ..comparison.counts import (
    ALLOWANCE,
    MARKS_NOTE,
    Counts,
    first_within,
    iterations_claim,
    solves_claim,
)
from ..comparison.layout import (
    CG_STEPS,
    GAP,
    GAP_NOTE,
    ITERATIONS,
    PHASE_1,
    Quantity,
    beside_published,
    from_details,
    same_columns,
)
from ..comparison.paper import TableOrFigure
from ..comparison.scatter import iterations_plot
from ..comparison.side_by_side import Paired, Printed, side_by_side
from ..experiment import Experiment, ExperimentRows, Series, detail, ran
from ..published import MISPRINT, Entry, by_problem, published
from .scalings import papers_scaling

EXPERIMENT = Experiment("celis-netlib", papers_scaling)
TRIED = (
    "Caps on the floor of (30) by the largest multiplier, the mean one or a constant; ξ from 0.7 "
    "to 0.9995 in each phase; B·I in phase I; several starts, bounds and first multipliers; the "
    "cited book's dual singletons in presolve; and several ways to apply the published scalings."
)
# The 14 with the fewest nonzeros, on which the most favourable version was fitted.
FITTED = (
    *("afiro", "sc50b", "sc50a", "sc105", "kb2", "adlittle", "scagr7", "stocfor1", "blend"),
    *("sc205", "share2b", "share1b", "scorpion", "bore3d"),
)
_ADDED = "a cap on (30), B·I in phase I and an earlier stop, which depart from the text; ξ = 0.999"
_PRINTED_DIGITS = 11
_LEAST_ERROR = 1e-10  # relative; rounding to the printed digits leaves half as much
_ERROR_ALLOWANCE = 2.0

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
    "Each problem has the scaling that Tables 4 and 5 of the paper give it. The first multipliers "
    "and the start of phase I are not published, so even as printed they are ours. Dual gap is the "
    "relative error of the dual objective beside it. The verdicts cover both tables."
)
_DIGITS_NOTE = (
    f"Digits are the correct ones of the dual objective, {_PRINTED_DIGITS} at most, against the "
    f"exact optimum. Ours is a fit on {len(FITTED)} small problems: {_ADDED}."
)


def compared_tables(
    tables: Mapping[str, str], measured: ExperimentRows, *more: Claim
) -> Sequence[TableOrFigure]:
    """`tables` maps the two labels to their published tables."""
    objective = from_details("dual objective", "dual_objective", ".10E")
    quantities = objective, Quantity("dual gap", _dual_gap, ".0e"), ITERATIONS, CG_STEPS, PHASE_1
    groups = same_columns(measured.versions, *quantities, GAP)
    first, second = tables
    place = f"{first.replace(' ', 's ')}, {second.split()[-1]}"
    claims = [*(replace(claim, place=place) for claim in _claims(measured)), *more]
    found = []
    for label, name in tables.items():
        rows = published(name)
        headings = {key: text for key, text in _HEADINGS.items() if key in rows[0].printed}
        notes = [_SCALING_NOTE, GAP_NOTE]
        table = beside_published("FDIPA on Netlib", rows, headings, groups, notes)
        counts = Counts.of(measured.series[FAVOURABLE], by_problem(name))
        found.append(
            TableOrFigure(label, table, claims, _beside(rows, measured, counts), counts.result())
        )
    return found


def figure(label: str, measured: ExperimentRows) -> TableOrFigure:
    return iterations_plot(label, "FDIPA", Counts.of(measured.series[FAVOURABLE], _entries()))


def _claims(measured: ExperimentRows) -> list[Claim]:
    versions, problems = _with_control(measured), len(_entries())
    text = f"FDIPA solves all {problems} problems with the same parameters."
    solves = solves_claim(text, versions, problems, _dual_evidence, TRIED)
    counts = {
        name: Counts.of(_at_published_accuracy(measured, name, series), _entries())
        for name, series in versions.items()
    }
    iterations = iterations_claim(
        "FDIPA needs the published numbers of iterations.",
        counts,
        problems,
        f"is solved, with a dual objective whose error is at most {_ERROR_ALLOWANCE:g} times the "
        "published one's or 1e-10 of the optimum,",
        TRIED,
        lambda counts: f"It holds on {_close_unfitted(counts)} outside the fit.",
    )
    printed = sum(result.solved for result in versions[PRINTED].values())
    others = f"Outside the fit's {len(FITTED)} problems: {_close_unfitted(counts[FAVOURABLE])}"
    return [
        replace(solves, added=f"{_ADDED}. As printed: {printed}"),
        replace(iterations, added=f"the same. {others} of {problems - len(FITTED)}"),
    ]


def _close_unfitted(counts: Counts) -> int:
    return sum(ratio <= ALLOWANCE for p, ratio in counts.ratios.items() if p not in FITTED)


def _at_published_accuracy(measured: ExperimentRows, version: str, series: Series) -> Series:
    """A run that stops short of the paper's accuracy counts until it has got there, if it does."""

    def counted(problem: str, result: Result) -> Result:
        reference = result.reference or 0.0
        theirs = abs(_entries()[problem].number("objective") - reference)
        allowed = max(_ERROR_ALLOWANCE * theirs, _LEAST_ERROR * abs(reference))
        if not result.solved or (dual_error(result) or 0.0) <= allowed:
            return result
        longer = measured.series.get(f"{version}: run on", series)[problem]
        trace = measured.run.trace(*longer.key)
        objectives = [step["dual_objective"] for step in trace if "dual_objective" in step]
        count = first_within(objectives, reference, allowed)
        return replace(result, iterations=count, verified=count is not None)

    return {problem: counted(problem, result) for problem, result in series.items()}


def _beside(rows: Sequence[Entry], measured: ExperimentRows, counts: Counts) -> Table:
    ours = measured.series[FAVOURABLE]

    def their_digits(entry: Entry) -> Cell:
        objective = _entries()[entry.problem].number("objective")
        digits = correct_digits(objective, ours[entry.problem].reference)
        return Cell(digits, f"{digits}{MISPRINT}" if "objective" in entry.misprints else None)

    digits = Quantity("", lambda r: correct_digits(detail(r, "dual_objective"), r.reference))
    columns: list[Printed | Paired] = [
        Printed("Objective value", "optimum"),
        Paired("Digits", their_digits, ours, digits),
        Paired("Iter FDIPA", "iterations", ours, ITERATIONS, summed=True),
        Paired("Iter SPCG-T", "cg_iterations", ours, CG_STEPS, summed=True),
        Paired("Iter x⁰", "phase1_iterations", ours, PHASE_1, summed=True),
        *[Printed("Scaling", "scaling")] * ("scaling" in rows[0].printed),
    ]
    notes = [MARKS_NOTE, _DIGITS_NOTE]
    return side_by_side(rows, columns, counts.mark, notes, counts.pairs.__contains__)


def correct_digits(value: float | None, reference: float | None) -> int | None:
    """The leading digits within half a unit of the last of them."""
    if value is None or not reference:
        return None
    units = 2 * abs(value - reference) / 10 ** (math.floor(math.log10(abs(reference))) + 1)
    return max(0, math.floor(-math.log10(max(units, 0.5 * 10.0**-_PRINTED_DIGITS))))


def accuracy_claim(measured: ExperimentRows) -> Claim:
    def verdict(name: str, series: Series) -> Ruling:
        accurate, tested = sum(result.accurate for result in series.values()), len(ran(series))
        outcome = graded_share(accurate, tested * _ACCURATE_IN_THESIS / measured.problems)
        duals = sum(has_close_dual(result, ACCURATE_GAP) for result in series.values())
        evidence = f"{accurate} of {tested} are within 1e-8, and {duals} dual objectives."
        return Ruling.of(
            name, outcome, evidence, f"{accurate} of {tested}", tested, measured.problems
        )

    return Claim(
        f"{_ACCURATE_IN_THESIS} of the {measured.problems} optima are right to eight decimals.",
        "Count the verified answers within 1e-8 of the reference. Reproduced if their share is at "
        "least 90% of the published share, partly if at least 50%.",
        [verdict(*version) for version in _with_control(measured).items()],
        TRIED,
        added="as for the LP tables",
        stated=f"{_ACCURATE_IN_THESIS} of {measured.problems}",
        place="Chapter 6",
    )


def _entries() -> dict[str, Entry]:
    """The thesis's tables repeat the paper's objectives and iterations, without its misprint."""
    return by_problem("celis-thesis-4.4", "celis-thesis-4.5")


def _with_control(measured: ExperimentRows) -> dict[str, Series]:
    entries, ours = _entries(), measured.versions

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


def _dual_gap(result: Result) -> float | None:
    error = dual_error(result)
    return None if error is None else error / (1 + abs(result.reference or 0.0))


def has_close_dual(result: Result, tolerance: float) -> bool:
    error = dual_error(result)
    return error is not None and error <= tolerance * (1 + abs(result.reference or 0.0))


def _dual_evidence(series: Series) -> str:
    close = sum(has_close_dual(result, SOLVED_GAP) for result in series.values())
    text = f"The dual objective alone, unverified, is within 1e-6 on {close}."
    stuck = sum(not (result.solved or result.iterations) for result in ran(series).values())
    return f"{text} Phase II never starts on {stuck}." if stuck else text
