"""The thesis's Table 5.1 and Figure 5.1: FDIPA on seven SDPLIB problems."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ...report.plots import add_legend, line_style, new_figure
from ...runs.result import SOLVED_GAP, Result
from ..exhibits.claims import BY_SHARE, PRINTED, REPAIRED, Claim, by_share
from ..exhibits.counts import iterations_claim
from ..exhibits.exhibit import Exhibit, Plot
from ..exhibits.layout import ITERATIONS, PHASE_1, Quantity, beside_published, same_columns
from ..experiment import Experiment, ExperimentRows, ran
from ..published import by_problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXPERIMENT = Experiment("celis-semidefinite")

_TABLE = "celis-thesis-5.1"
_PLOTTED = ("truss1", "truss4", "theta1", "qap5", "qap6", "qap7")
_ALLOWANCE = 2.0
_NEAR = 1e-2
_EARLY_SHARE = 0.9

Curves = Mapping[str, Mapping[str, Sequence[float]]]  # objectives by problem and version


def exhibit(label: str, measured: ExperimentRows) -> Exhibit:
    entries, versions = by_problem(_TABLE), measured.versions(PRINTED, REPAIRED)
    objective = Quantity("objective", lambda r: r.objective if r.iterations else None, ".6E")
    error = Quantity("error", lambda r: r.gap if r.iterations else "no start", ".0e")
    groups = same_columns(versions, objective, error, ITERATIONS, PHASE_1)
    headings = {"m": "m", "n": "n", "optimum": "optimum", "objective": "objective"}
    headings |= {"iterations": "iter", "phase1_iterations": "phase I"}
    note = (
        "Error is |objective − reference| / (1 + |reference|), with the best known value as the "
        "reference. Italics mark an answer that is not verified as optimal. The thesis claims "
        "objective values only, so the verdicts ask for a verified feasible x and no more."
    )
    accuracy = Claim(
        "FDIPA-SDP reaches the published objective values.",
        f"It holds on a problem if x is feasible and the error is at most 1e-6, or {_ALLOWANCE:g} "
        f"times the error of the published value. {BY_SHARE}",
        [
            by_share(name, [is_as_accurate(*each) for each in ran(series).items()], len(entries))
            for name, series in versions.items()
        ],
    )
    text = "FDIPA-SDP needs the published numbers of iterations."
    counts = iterations_claim(text, versions, entries, is_as_accurate, "reaches that accuracy")
    table = beside_published("FDIPA-SDP on SDPLIB", entries.values(), headings, groups, [note])
    return Exhibit(label, table, [accuracy, counts])


def is_as_accurate(problem: str, result: Result) -> bool:
    if result.gap is None or result.reference is None or result.primal_residual is None:
        return False
    theirs = abs(by_problem(_TABLE)[problem].number("objective") - result.reference)
    allowed = max(SOLVED_GAP, _ALLOWANCE * theirs / (1 + abs(result.reference)))
    return result.primal_residual <= SOLVED_GAP and result.gap <= allowed


def figure(label: str, measured: ExperimentRows) -> Exhibit:
    versions = {name: ran(s) for name, s in measured.versions(PRINTED, REPAIRED).items()}
    problems = [problem for problem in _PLOTTED if problem in versions[REPAIRED]]
    curves = {p: {v: _objectives(measured, s[p]) for v, s in versions.items()} for p in problems}
    optima = {problem: measured.instances[problem].reference or 0.0 for problem in problems}
    claim = Claim(
        "The objective falls fast at first, and takes many iterations near the optimum.",
        f"It holds on a problem if the run ends within {_NEAR:g} of the reference and makes "
        f"{_EARLY_SHARE:.0%} of its decrease in the first half of phase II. {BY_SHARE}",
        [
            by_share(v, [falls_early(curves[p][v], optima[p]) for p in problems], len(_PLOTTED))
            for v in versions
        ],
    )
    caption = "The objective in phase II. The axes follow the repaired run"
    return Exhibit(label, Plot(caption, partial(_draw, curves, optima)), [claim])


def falls_early(objectives: Sequence[float], optimum: float) -> bool:
    if len(objectives) < 2 or abs(objectives[-1] - optimum) > _NEAR * (1 + abs(optimum)):
        return False
    first, middle, last = objectives[0], objectives[(len(objectives) - 1) // 2], objectives[-1]
    return first - middle >= _EARLY_SHARE * (first - last) > 0


def _objectives(measured: ExperimentRows, result: Result) -> list[float]:
    trace = measured.run.trace(result.instance, result.solver)
    return [step["objective"] for step in trace if step.get("phase") != 1 and "objective" in step]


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
        (handles[REPAIRED],) = axes.plot(by_version[REPAIRED], **line_style(0))
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
        (handles[PRINTED],) = axes.plot(by_version[PRINTED], **line_style(1))
        if min(by_version[PRINTED], default=float("inf")) > axes.get_ylim()[1]:
            text, colour = f"{PRINTED}:\nno point in range", line_style(1)["color"]
            axes.annotate(text, (0.98, 0.8), xycoords="axes fraction", ha="right", c=colour, size=8)
        axes.set_title(problem, fontsize=10)
        axes.set_xlabel("iteration", fontsize=9)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.tick_params(labelsize=8)
    for axes in panels[len(curves) :]:
        axes.remove()
    figure.supylabel("objective", fontsize=10)
    add_legend(figure, handles)
    return figure
