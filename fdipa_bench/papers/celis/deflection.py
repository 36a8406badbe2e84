"""Table 6 (the thesis's Table 4.6 and Figure 4.2): the direction d against dα alone."""

from functools import partial

from ...runs.result import Result
from ..exhibits.bar_charts import Bar, paired_bars
from ..exhibits.claims import BY_SHARE, PRINTED, REPAIRED, Claim, Ruling, by_share
from ..exhibits.exhibit import Exhibit, Plot
from ..exhibits.layout import ITERATIONS, NO_START_NOTE, PUBLISHED, Quantity, beside_published
from ..experiment import Experiment, ExperimentRows, Series, both_ran
from ..published import by_problem
from .netlib import dual_error
from .scalings import papers_scaling

EXPERIMENT = Experiment("celis-deflection", papers_scaling)

_TABLE = "celis-herskovits-6"
_DIRECTIONS = ("d", "dα")


def exhibit(label: str, measured: ExperimentRows) -> Exhibit:
    versions = measured.pairs(PRINTED, REPAIRED)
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
    claim = Claim(
        "The deflected direction d needs fewer iterations than dα alone.",
        f"It holds on a problem if d solves it, and dα does not or takes longer. {BY_SHARE}",
        [verdict(name, *pair, measured.problems) for name, pair in versions.items()],
    )
    caption = "FDIPA with and without the deflection"
    table = beside_published(caption, by_problem(_TABLE).values(), headings, groups, notes)
    return Exhibit(label, table, [claim])


def figure(label: str, measured: ExperimentRows) -> Exhibit:
    entries, problems = by_problem(_TABLE), measured.chosen
    columns = ("iterations", "unperturbed_iterations")
    panels = {PUBLISHED: [[Bar(entries[p].number(key)) for p in problems] for key in columns]}
    for version, pair in measured.pairs(PRINTED, REPAIRED).items():
        panels[version] = [[Bar(s[p].iterations, s[p].solved) for p in problems] for s in pair]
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


def _gains(deflected: Result, plain: Result) -> bool:
    fewer = (deflected.iterations or 0) < (plain.iterations or 0)
    return deflected.solved and (fewer or not plain.solved)
