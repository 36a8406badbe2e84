"""Table 6 (the thesis's Table 4.6 and Figure 4.2): the direction d against dα alone."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ...problems import Status
from ...report.table import Table
from ...runs.result import SOLVED_GAP, Result
from ..comparison.bar_charts import Bar, paired_bars
from ..comparison.claims import (
    BY_SHARE,
    FAVOURABLE,
    PUBLISHED,
    Claim,
    Ruling,
    by_share,
)
from ..comparison.control import control
from ..comparison.layout import ITERATIONS, NO_START_NOTE, Quantity, beside_published
from ..comparison.paper import Plot, TableOrFigure
from ..comparison.side_by_side import FAILED, MATCH, MISMATCH, Paired, side_by_side
from ..experiment import Experiment, ExperimentRows, Series, both_ran
from ..published import Entry, by_problem
from .netlib import dual_error, has_close_dual
from .scalings import papers_scaling

EXPERIMENT = Experiment("celis-deflection", papers_scaling)

_TABLE = "celis-herskovits-6"
_DIRECTIONS = ("d", "dα")
_PREFIXES = ("", "unperturbed_")
_GAP = Quantity("gap", dual_error, ".1e")
_COMPLETE = "favourable, complete factor"
_TRIED = (
    "The most favourable FDIPA with ξ = 0.7 and 0.999, and with drop tolerances from 1e-5 to "
    "1e-14, of which 1e-7 served the claim best. There dα often stops short of the optimum, as in "
    "the published table. No reading of the text gave the published iterations of dα."
)


def compared_table(label: str, measured: ExperimentRows) -> TableOrFigure:
    versions = _versions(measured)
    groups = {
        f"{direction} {version}": (series, [ITERATIONS, _GAP])
        for version, pair in versions.items()
        for direction, series in zip(_DIRECTIONS, pair, strict=True)
    }
    headings = {
        "iterations": "iter d",
        "gap": "gap d",
        "unperturbed_iterations": "iter dα",
        "unperturbed_gap": "gap dα",
    }
    notes = [
        "Here, as in the paper, gap is the absolute error of the dual objective.",
        NO_START_NOTE,
    ]
    deflected, plain = (_published(versions[FAVOURABLE][0], prefix) for prefix in _PREFIXES)
    judged = {PUBLISHED: (deflected, plain), **versions}
    claim = Claim(
        "The deflected direction d does better than dα alone.",
        "It holds on a problem if d solves it, and dα does not or takes longer. The paper's runs "
        "and ours alike have solved it if the dual objective is within 1e-6 of the reference, "
        f"relative to 1 + |reference|. {BY_SHARE}",
        [verdict(name, pair, measured.problems) for name, pair in judged.items()],
        _TRIED,
        added="the LP tables' fit, but ξ = 0.7; a drop tolerance of 1e-7. With a complete factor: "
        + verdict(_COMPLETE, versions[_COMPLETE], measured.problems).figure,
    )
    caption = "FDIPA with and without the deflection"
    table = beside_published(caption, by_problem(_TABLE).values(), headings, groups, notes)
    wins = {name: [_gains(*pair) for pair in both_ran(*each)] for name, each in versions.items()}
    result = (
        f"With an incomplete factor, d does better than dα on {sum(wins[FAVOURABLE])} of "
        f"{len(wins[FAVOURABLE])}. With a complete factor it does on {sum(wins[_COMPLETE])}."
    )
    return TableOrFigure(label, table, [claim], _beside(*versions[FAVOURABLE]), result)


def _versions(measured: ExperimentRows) -> dict[str, list[Series]]:
    """The paper has only objectives, so ours are held to that standard too, verified or not."""

    def by_objective(result: Result) -> Result:
        if not has_close_dual(result, SOLVED_GAP):
            return replace(result, verified=False)
        return replace(result, verified=True, status=Status.OPTIMAL, gap=0.0)

    return {
        name: [{problem: by_objective(r) for problem, r in series.items()} for series in pair]
        for name, pair in measured.variants(*_DIRECTIONS).items()
    }


def _beside(deflected: Series, plain: Series) -> Table:
    def mark(entry: Entry) -> str:
        d, d_alpha = deflected[entry.problem], plain[entry.problem]
        return MATCH if _gains(d, d_alpha) else MISMATCH if d.solved else FAILED

    columns = []
    for name, prefix, series in zip(_DIRECTIONS, _PREFIXES, (deflected, plain), strict=True):
        columns.append(Paired(f"Iter {name}", f"{prefix}iterations", series, ITERATIONS, True))
        columns.append(Paired(f"Gap {name}", f"{prefix}gap", series, _GAP))
    note = (
        "Gap is the absolute error of the dual objective; italics mark one above 1e-6 of the "
        f"optimum. Match: {MATCH} d is that accurate, and dα is not or takes longer, as in the "
        f"paper; {FAILED} d is not that accurate. We take the paper's ξ = 0.7, and our factor "
        "drops entries below 1e-7."
    )
    return side_by_side(by_problem(_TABLE).values(), columns, mark, [note])


def figure(label: str, measured: ExperimentRows) -> TableOrFigure:
    entries, problems = by_problem(_TABLE), measured.chosen
    panels: dict[str, list[list[Bar]]] = {PUBLISHED: []}
    for prefix in _PREFIXES:
        short = {
            p
            for p, r in _published(measured.series[f"{FAVOURABLE}: d"], prefix).items()
            if not r.solved
        }
        bars = [Bar(entries[p].number(f"{prefix}iterations"), p not in short) for p in problems]
        panels[PUBLISHED].append(bars)
    for version, pair in _versions(measured).items():
        panels[version] = [[Bar.of(s[p], s[p].iterations) for p in problems] for s in pair]
    draw = partial(paired_bars, problems, panels, _DIRECTIONS, "iterations")
    return TableOrFigure(label, Plot("Iterations with and without the deflection", draw))


def verdict(version: str, directions: Sequence[Series], problems: int) -> Ruling:
    pairs = both_ran(*directions)
    solved = [sum(pair[side].solved for pair in pairs) for side in (0, 1)]
    more = f"d solves {solved[0]} and dα {solved[1]}."
    if shared := [pair for pair in pairs if pair[0].solved and pair[1].solved]:
        totals = [sum(pair[side].iterations or 0 for pair in shared) for side in (0, 1)]
        more += f" On the {len(shared)} that both solve, d takes {totals[0]} iterations"
        more += f" and dα {totals[1]}."
    return by_share(version, [_gains(*pair) for pair in pairs], problems, more)


def _published(series: Series, prefix: str) -> Series:
    def figures(problem: str) -> dict[str, float]:
        entry, gap = by_problem(_TABLE)[problem], f"{prefix}gap"
        error = 0.0 if gap in entry.misprints else entry.number(gap)
        return {"iterations": int(entry.number(f"{prefix}iterations")), "error": error}

    return control(series, figures)


def _gains(deflected: Result, plain: Result) -> bool:
    fewer = (deflected.iterations or 0) < (plain.iterations or 0)
    return deflected.solved and (fewer or not plain.solved)
