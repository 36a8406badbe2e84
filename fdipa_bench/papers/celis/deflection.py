"""Table 6 (the thesis's Table 4.6 and Figure 4.2): the direction d against dα alone."""

from functools import partial

from ...runs.result import Result
from ..exhibits.bar_charts import Bar, paired_bars
from ..exhibits.claims import (
    BY_SHARE,
    FAVOURABLE,
    PRINTED,
    PUBLISHED,
    REPAIRED,
    Claim,
    Ruling,
    by_share,
)
from ..exhibits.control import control
from ..exhibits.exhibit import Exhibit, Plot
from ..exhibits.layout import ITERATIONS, NO_START_NOTE, Quantity, beside_published
from ..experiment import Experiment, ExperimentRows, Series, both_ran
from ..published import by_problem
from .netlib import dual_error
from .scalings import papers_scaling

EXPERIMENT = Experiment("celis-deflection", papers_scaling)

_TABLE = "celis-herskovits-6"
_VERSIONS = (PRINTED, REPAIRED, FAVOURABLE)
_DIRECTIONS = ("d", "dα")
_PREFIXES = ("", "unperturbed_")
_TRIED = (
    "The most favourable FDIPA with two rules for the first multipliers, and with drop tolerances "
    "of 1e-14 and 1e-9. At 1e-9, dα stops short of the optimum, as it does in the published table. "
    "Nothing gave the published iterations of dα."
)


def exhibit(label: str, measured: ExperimentRows) -> Exhibit:
    versions = measured.pairs(*_VERSIONS)
    groups = {
        f"{direction} {version}": (series, [ITERATIONS, Quantity("gap", dual_error, ".1e")])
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
        f"It holds on a problem if d solves it, and dα does not or takes longer. {BY_SHARE}",
        [verdict(name, *pair, measured.problems) for name, pair in judged.items()],
        _TRIED,
    )
    caption = "FDIPA with and without the deflection"
    table = beside_published(caption, by_problem(_TABLE).values(), headings, groups, notes)
    return Exhibit(label, table, [claim])


def figure(label: str, measured: ExperimentRows) -> Exhibit:
    entries, problems = by_problem(_TABLE), measured.chosen
    panels: dict[str, list[list[Bar]]] = {PUBLISHED: []}
    for prefix in _PREFIXES:
        short = {p for p, r in _published(measured.series[0], prefix).items() if not r.solved}
        bars = [Bar(entries[p].number(f"{prefix}iterations"), p not in short) for p in problems]
        panels[PUBLISHED].append(bars)
    for version, pair in measured.pairs(*_VERSIONS).items():
        panels[version] = [[Bar.of(s[p], s[p].iterations) for p in problems] for s in pair]
    draw = partial(paired_bars, problems, panels, _DIRECTIONS, "iterations")
    return Exhibit(label, Plot("Iterations with and without the deflection", draw))


def verdict(version: str, deflected: Series, plain: Series, problems: int) -> Ruling:
    pairs = both_ran(deflected, plain)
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
