"""The thesis's Table 5.1 and Figure 5.1: FDIPA on seven SDPLIB problems."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ...report.plots import add_legend, line_style, new_figure
from ...report.table import Table
from ...runs.result import SOLVED_GAP, Result
from ..comparison.claims import (
    BY_SHARE,
    FAVOURABLE,
    PRINTED,
    PUBLISHED,
    REPAIRED,
    Claim,
    by_share,
    no_control,
)
from ..comparison.control import control
from ..comparison.counts import MARKS_NOTE, Counts, first_within, iterations_claim
from ..comparison.layout import (
    ITERATIONS,
    PHASE_1,
    Quantity,
    beside_published,
    from_details,
    same_columns,
)
from ..comparison.paper import Plot, TableOrFigure
from ..comparison.scatter import iterations_plot
from ..comparison.side_by_side import Paired, Printed, side_by_side
from ..experiment import Experiment, ExperimentRows, Series, detail, ran
from ..published import by_problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXPERIMENT = Experiment("celis-semidefinite")

_TABLE = "celis-thesis-5.1"
_PLOTTED = ("truss1", "truss4", "theta1", "qap5", "qap6", "qap7")
_DRAWN = (FAVOURABLE, REPAIRED, PRINTED)
_TRIED = (
    "SPCG and SPCG-T with several shifts of the preconditioner; phase I's last step cut short; "
    "B·I in phase I; ξ from 0.7 to 0.99; ν from 0.5 to 0.9; two rules and three floors for Λ."
)
_TO_ACCURACY = "iterations_to_accuracy"
_ALLOWANCE = 2.0
_NEAR = 1e-2
_EARLY_SHARE = 0.9

Curves = Mapping[str, Mapping[str, Sequence[float]]]  # objectives by problem and version


def compared_table(label: str, measured: ExperimentRows) -> TableOrFigure:
    entries = by_problem(_TABLE)
    versions = {name: _with_counts(measured, series) for name, series in measured.versions.items()}
    objective = Quantity("objective", lambda r: r.objective if r.iterations else None, ".6E")
    error = Quantity("error", lambda r: r.gap if r.iterations else "no start", ".0e")
    needed = from_details("needed", _TO_ACCURACY, judged=False)
    groups = same_columns(versions, objective, error, ITERATIONS, PHASE_1, needed)
    headings = {"m": "m", "n": "n", "optimum": "optimum", "objective": "objective"}
    headings |= {"iterations": "iter", "phase1_iterations": "phase I"}
    note = (
        "Error is |objective − reference| / (1 + |reference|), with the best known value as the "
        "reference. Italics mark an answer that is not verified as optimal. The thesis claims "
        "objective values only, so the verdicts ask for a verified feasible x and no more. It "
        "gives no stopping test, so they count the iterations needed to reach its accuracy, and "
        "not those until our own test ends the run."
    )
    theirs = control(
        versions[FAVOURABLE],
        lambda problem: {
            "objective": entries[problem].number("objective"),
            "iterations": int(entries[problem].number("iterations")),
        },
    )
    judged = {PUBLISHED: theirs} | {
        name: {problem: _stopped_early(result) for problem, result in series.items()}
        for name, series in versions.items()
    }
    accuracy = Claim(
        "FDIPA-SDP reaches the published objective values.",
        f"It holds on a problem if x is feasible and the error is at most 1e-6, or {_ALLOWANCE:g} "
        f"times the error of the published value. {BY_SHARE}",
        [
            by_share(name, [is_as_accurate(*each) for each in ran(series).items()], len(entries))
            for name, series in judged.items()
        ],
        _TRIED,
        added="a rule for Λ; ξ = 0.8; B·I in phase I, which departs from the text",
    )
    text = "FDIPA-SDP needs the published numbers of iterations."
    counts = {name: Counts.of(series, entries, is_as_accurate) for name, series in judged.items()}
    iterations = iterations_claim(text, counts, len(entries), "reaches that accuracy", _TRIED)
    claims = [accuracy, replace(iterations, added="the same, fitted on these seven problems")]
    table = beside_published("FDIPA-SDP on SDPLIB", entries.values(), headings, groups, [note])
    ours = counts[FAVOURABLE]
    result = ours.result("reach the published accuracy")
    return TableOrFigure(label, table, claims, _beside(judged[FAVOURABLE], ours), result)


def counts_figure(label: str, measured: ExperimentRows) -> TableOrFigure:
    series = _with_counts(measured, measured.series[FAVOURABLE])
    early = {problem: _stopped_early(result) for problem, result in series.items()}
    return iterations_plot(label, "FDIPA-SDP", Counts.of(early, by_problem(_TABLE), is_as_accurate))


def _beside(ours: Series, counts: Counts) -> Table:
    objective = Quantity("", lambda result: result.objective, ".6E", judged=False)
    columns: list[Printed | Paired] = [
        *(Printed(key, key) for key in ("m", "n")),
        Printed("Objective value", "optimum"),
        Paired("FDIPA's value", "objective", ours, objective),
        Paired("Iter FDIPA", "iterations", ours, replace(ITERATIONS, judged=False), summed=True),
        Paired("Iter x⁰", "phase1_iterations", ours, replace(PHASE_1, judged=False), summed=True),
    ]
    note = (
        "The thesis gives no stopping test, so our iterations are those needed to reach its "
        "accuracy; our value is that at the end of the run. As in the thesis, only x and its "
        "objective count, and not a dual solution."
    )
    entries = by_problem(_TABLE).values()
    return side_by_side(
        entries, columns, counts.mark, [MARKS_NOTE, note], counts.pairs.__contains__
    )


def is_as_accurate(problem: str, result: Result) -> bool:
    if result.gap is None or result.reference is None or result.primal_residual is None:
        return False
    allowed = _allowed_error(problem, result.reference)
    return result.primal_residual <= SOLVED_GAP and result.gap <= allowed


def _allowed_error(problem: str, reference: float) -> float:
    theirs = abs(by_problem(_TABLE)[problem].number("objective") - reference)
    return max(SOLVED_GAP, _ALLOWANCE * theirs / (1 + abs(reference)))


def _with_counts(measured: ExperimentRows, series: Series) -> Series:
    return {problem: _with_count(measured, problem, each) for problem, each in series.items()}


def _with_count(measured: ExperimentRows, problem: str, result: Result) -> Result:
    """Notes the first iteration of phase II that is as accurate as the thesis."""
    if result.reference is None or not is_as_accurate(problem, result):
        return result
    allowed = _allowed_error(problem, result.reference) * (1 + abs(result.reference))
    count = first_within(_objectives(measured, result), result.reference, allowed)
    count = result.iterations if count is None else count
    return replace(result, details={**result.details, _TO_ACCURACY: count})


def _stopped_early(result: Result) -> Result:
    count = detail(result, _TO_ACCURACY)
    return result if count is None else replace(result, iterations=int(count))


def figure(label: str, measured: ExperimentRows) -> TableOrFigure:
    versions = {name: ran(s) for name, s in measured.versions.items()}
    problems = [problem for problem in _PLOTTED if problem in versions[FAVOURABLE]]
    curves = {p: {v: _objectives(measured, s[p]) for v, s in versions.items()} for p in problems}
    optima = {problem: measured.instances[problem].reference or 0.0 for problem in problems}
    verdicts = [
        by_share(v, [falls_early(curves[p][v], optima[p]) for p in problems], len(_PLOTTED))
        for v in versions
    ]
    claim = Claim(
        "The objective falls fast at first, and takes many iterations near the optimum.",
        f"It holds on a problem if the run ends within {_NEAR:g} of the reference and makes "
        f"{_EARLY_SHARE:.0%} of its decrease in the first half of phase II. {BY_SHARE}",
        [no_control(len(_PLOTTED)), *verdicts],
        _TRIED,
        added="the same",
    )
    caption = "The objective in phase II. The axes follow the most favourable and repaired runs"
    return TableOrFigure(label, Plot(caption, partial(_draw, curves, optima)), [claim])


def falls_early(objectives: Sequence[float], optimum: float) -> bool:
    if len(objectives) < 2 or abs(objectives[-1] - optimum) > _NEAR * (1 + abs(optimum)):
        return False
    first, middle, last = objectives[0], objectives[(len(objectives) - 1) // 2], objectives[-1]
    return first - middle >= _EARLY_SHARE * (first - last) > 0


def _objectives(measured: ExperimentRows, result: Result) -> list[float]:
    trace = measured.run.trace(result.instance, result.solver)
    return [step["objective"] for step in trace if step.get("phase") != 1 and "objective" in step]


def _absence(curves: Mapping[str, Sequence[float]], version: str, top: float) -> str:
    """Why a version's curve cannot be seen, if it cannot."""
    if not curves[version]:
        return "phase I failed"
    if version == PRINTED and curves[PRINTED] == curves[REPAIRED]:
        return f"same as {REPAIRED}"
    return f"stays above {top:.3g}" if min(curves[version]) > top else ""


def _draw(curves: Curves, optima: Mapping[str, float]) -> "Figure | None":
    from matplotlib.ticker import MaxNLocator

    if not curves:
        return None
    columns = min(len(curves), 3)
    rows = -(-len(curves) // columns)
    figure, panels = new_figure(rows, columns, (7.2, 0.4 + 2.2 * rows))
    handles = {}
    for axes, (problem, by_version) in zip(panels, curves.items(), strict=False):
        handles["best known"] = axes.axhline(optima[problem], color="0.5", linewidth=0.8)
        for index, version in enumerate(_DRAWN):
            if version == PRINTED:
                axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
            (handles[version],) = axes.plot(by_version[version], **line_style(index))
            if absence := _absence(by_version, version, axes.get_ylim()[1]):
                place, colour = (0.98, 0.85 - 0.2 * index), line_style(index)["color"]
                text = f"{version}:\n{absence}"
                axes.annotate(text, place, xycoords="axes fraction", ha="right", c=colour, size=8)
        axes.set_title(problem, fontsize=10)
        axes.set_xlabel("iteration", fontsize=9)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.tick_params(labelsize=8)
    for axes in panels[len(curves) :]:
        axes.remove()
    figure.supylabel("objective", fontsize=10)
    add_legend(figure, handles)
    return figure
