"""How the objective approaches its optimum, iteration by iteration."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ...runs.result import Result, Trace
from ..lineup import Lineup
from ..plots import add_legend, line_style, new_figure, plain
from .summary import captioned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 12
_COLUMNS = 3
_SMALLEST_ERROR = 1e-16

Curve = list[tuple[int, float]]
Curves = dict[str, dict[str, Curve]]  # by problem and solver
Traces = Callable[[str, str], Trace]


def sample_caption(subject: str, lineup: Lineup) -> str:
    sample = f", on a sample of the {len(lineup.instances)} problems"
    return captioned(subject, lineup) + sample * (len(lineup.instances) > _MOST_PANELS)


def convergence_caption(lineup: Lineup) -> str:
    caption = sample_caption("Convergence", lineup)
    if any(result.uncertainty for result in lineup.results.values()):
        caption += ". Grey marks the uncertainty of the reference"
    return caption


def convergence_figure(lineup: Lineup, traces: Traces) -> "Figure | None":
    """Panels for problems spread evenly through the lineup; None if no trace has an objective."""
    if not (curves := sampled_curves(lineup, lambda results: _curves(results, traces))):
        return None
    figure = panel_figure(lineup, curves, "relative error of the objective", "log")
    for axes, (name, by_solver) in zip(figure.axes, curves.items(), strict=True):
        uncertainty = lineup.results[name, next(iter(by_solver))].uncertainty or 0.0
        if uncertainty > (lowest := axes.get_ylim()[0]):
            axes.axhspan(lowest, uncertainty, color="0.92", linewidth=0, zorder=0)
            axes.set_ylim(bottom=lowest)
    return figure


def panel_figure(lineup: Lineup, curves: Curves, quantity: str, scale: str) -> "Figure":
    from matplotlib.ticker import MaxNLocator

    columns = min(len(curves), _COLUMNS)
    rows = -(-len(curves) // columns)
    figure, panels = new_figure(rows, columns, (7.2, 0.4 + rows * (2.6 if rows == 1 else 1.9)))
    handles = {}
    for axes, (name, by_solver) in zip(panels, curves.items(), strict=False):
        for solver, curve in by_solver.items():
            style = line_style(lineup.solvers.index(solver))
            style["marker"] = "." if len(curve) == 1 else ""
            (handles[solver],) = axes.plot(*zip(*curve, strict=True), linewidth=1.2, **style)
        if any(value > 0 for curve in by_solver.values() for _, value in curve):
            axes.set_yscale(scale)
        axes.set_title(plain(name[-40:]), fontsize=10)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.tick_params(labelsize=8)
    for axes in panels[len(curves) :]:
        axes.remove()
    for axes in panels[max(len(curves) - columns, 0) : len(curves)]:
        axes.set_xlabel("iteration", fontsize=9)
    figure.supylabel(plain(quantity), fontsize=10)
    add_legend(figure, {solver: handles[solver] for solver in lineup.solvers if solver in handles})
    return figure


def sampled_curves(
    lineup: Lineup, curves_of: Callable[[Sequence[Result]], dict[str, Curve]]
) -> Curves:
    """From each of up to _MOST_PANELS stretches of the problems, the first that has a curve."""
    names, chosen = lineup.instances, {}
    stretches = min(len(names), _MOST_PANELS)
    for index in range(stretches):
        for name in names[index * len(names) // stretches : (index + 1) * len(names) // stretches]:
            results = [r for s in lineup.solvers if (r := lineup.results.get((name, s)))]
            if curves := curves_of(results):
                chosen[name] = curves
                break
    return chosen


def _curves(results: Sequence[Result], traces: Traces) -> dict[str, Curve]:
    """With no reference, the optimum is the verified objective with the least duality gap."""
    verified = sorted((r for r in results if r.solved), key=lambda r: r.duality_gap or 0.0)
    candidates = [results[0].reference, *(result.objective for result in verified)]
    optimum = next((value for value in candidates if value is not None), None)
    if optimum is None:
        return {}
    steps = {
        result.solver: _objectives(traces(result.instance, result.solver)) for result in results
    }
    sense = _sense([*verified, *results], steps)
    return {
        solver: [
            (number, max(abs(sense * value - optimum) / (1 + abs(optimum)), _SMALLEST_ERROR))
            for number, value in objectives
        ]
        for solver, objectives in steps.items()
        if len(objectives) > 1
    }


def _objectives(trace: Trace) -> Curve:
    """Steps of phase I move the curve to the right but are not drawn."""
    return [
        (number, step["objective"])
        for number, step in enumerate(trace)
        if "objective" in step and step.get("phase") != 1
    ]


def _sense(results: Sequence[Result], steps: dict[str, Curve]) -> float:
    """A trace speaks of a minimisation. Its last sign against its row's tells the sense."""
    for result in results:
        if result.objective and steps[result.solver]:
            return math.copysign(1.0, steps[result.solver][-1][1] * result.objective)
    return 1.0
