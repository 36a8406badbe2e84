"""Table 1 (the thesis's Table 4.1 and Figure 4.1): SPCG against its truncation, SPCG-T."""

from collections.abc import Callable, Mapping
from functools import partial

from ...report.table import Column, Table, name_column
from ...runs.result import Result
from ..exhibits.bar_charts import Bar, paired_bars
from ..exhibits.claims import BY_SHARE, PRINTED, REPAIRED, Claim, by_share
from ..exhibits.exhibit import Exhibit, Plot
from ..exhibits.layout import (
    CG_STEPS,
    ITERATIONS,
    NO_START_NOTE,
    PUBLISHED,
    SECONDS,
    beside_published,
)
from ..experiment import Experiment, ExperimentRows, Series, both_ran
from ..published import by_problem, published
from .scalings import papers_scaling

EXPERIMENT = Experiment("celis-truncation", papers_scaling)
PRECONDITIONERS = Experiment("celis-preconditioners", papers_scaling)

_METHODS = ("SPCG", "SPCG-T")
_SAME_ITERATIONS = 0.1
_STEPS_RULE = (
    "It holds on a problem if both solve it, their iterations differ by at most "
    f"{_SAME_ITERATIONS:.0%}, and SPCG-T takes fewer CG steps. {BY_SHARE}"
)

Pairs = Mapping[str, tuple[Series, Series]]


def exhibit(label: str, table: str, measured: ExperimentRows, timed: bool) -> Exhibit:
    versions = measured.pairs(PRINTED, REPAIRED)
    quantities = [ITERATIONS, CG_STEPS, *[SECONDS] * timed]
    groups = {
        f"{method} {version}": (series, quantities)
        for version, pair in versions.items()
        for method, series in zip(_METHODS, pair, strict=True)
    }
    headings = {"spcg": "SPCG", "truncated": "SPCG-T"}
    notes = [
        "The published counts are CG steps, as in our column CG. The paper does not give the "
        "options of its preconditioner. Ours is nearly complete, so SPCG has few steps to save; "
        "the next table tries coarser ones.",
        NO_START_NOTE,
    ]
    text = "SPCG-T needs the same iterations as SPCG, and fewer CG steps."
    claims = [_claim(text, _STEPS_RULE, saves_steps, versions, measured.problems)]
    if timed:
        headings = {
            "spcg": "SPCG",
            "spcg_seconds": "SPCG time",
            "truncated": "SPCG-T",
            "truncated_seconds": "SPCG-T time",
        }
        notes.append("The published times come from another machine and are context only.")
        rule = (
            "It holds on a problem if both solve it, and SPCG-T takes fewer CG steps and less "
            f"time (the best of five solves). {BY_SHARE}"
        )
        text = "SPCG-T takes less time than SPCG."
        claims.append(_claim(text, rule, saves_time, versions, measured.problems))
    content = beside_published("SPCG against SPCG-T", published(table), headings, groups, notes)
    return Exhibit(label, content, claims)


def preconditioners_exhibit(label: str, measured: ExperimentRows) -> Exhibit:
    """The paper does not give ICHOL's options, so its claim is tried on a range of them."""
    versions = measured.pairs("IC(0)", *(f"threshold {size}" for size in ("1e-3", "1e-6", "1e-10")))
    rows = [[name, *_summary(pair[0]), *_summary(pair[1])] for name, pair in versions.items()]
    columns = [name_column("preconditioner")]
    for method in _METHODS:
        columns += [Column("solved", group=method), Column("iter", group=method)]
        columns.append(Column("CG per iter", ".1f", method))
    note = (
        f"The repaired method on the {len(both_ran(*measured.series[:2]))} problems of the table "
        "before. The counts cover all runs, solved or not. An iteration solves two systems. The "
        "repaired SPCG-T takes further steps where its first leaves a large residual."
    )
    text = "With an incomplete Cholesky factor, SPCG-T needs the same iterations and fewer steps."
    claim = _claim(text, _STEPS_RULE, saves_steps, versions, measured.problems)
    caption = "The same for coarser preconditioners (not in the paper)"
    return Exhibit(label, Table(columns, rows, caption, [note]), [claim])


def figure(label: str, table: str, measured: ExperimentRows) -> Exhibit:
    entries, problems = by_problem(table), measured.chosen
    panels = {
        PUBLISHED: [
            [Bar(entries[p].number(key)) for p in problems] for key in ("spcg", "truncated")
        ]
    }
    for version, pair in measured.pairs(PRINTED, REPAIRED).items():
        panels[version] = [[Bar(s[p].cg_iterations, s[p].solved) for p in problems] for s in pair]
    draw = partial(paired_bars, problems, panels, _METHODS, "CG steps")
    return Exhibit(label, Plot("CG steps of SPCG and SPCG-T", draw))


def saves_steps(full: Result, truncated: Result) -> bool:
    if not (full.solved and truncated.solved and full.iterations and truncated.iterations):
        return False
    alike = abs(truncated.iterations - full.iterations) <= _SAME_ITERATIONS * full.iterations
    return alike and (truncated.cg_iterations or 0) < (full.cg_iterations or 0)


def saves_time(full: Result, truncated: Result) -> bool:
    """With the same steps, a difference in time is noise."""
    fewer_steps = (truncated.cg_iterations or 0) < (full.cg_iterations or 0)
    faster = (truncated.seconds or 0) < (full.seconds or 0)
    return full.solved and truncated.solved and fewer_steps and faster


def _claim(
    text: str, rule: str, holds: Callable[[Result, Result], bool], versions: Pairs, problems: int
) -> Claim:
    verdicts = []
    for name, (full, truncated) in versions.items():
        pairs = both_ran(full, truncated)
        solved = [sum(pair[side].solved for pair in pairs) for side in (0, 1)]
        more = f"SPCG solves {solved[0]}, SPCG-T {solved[1]}."
        verdicts.append(by_share(name, [holds(*pair) for pair in pairs], problems, more))
    return Claim(text, rule, verdicts)


def _summary(series: Series) -> tuple[int, int, float | None]:
    iterations = sum(result.iterations or 0 for result in series.values())
    steps = sum(result.cg_iterations or 0 for result in series.values())
    solved = sum(result.solved for result in series.values())
    return solved, iterations, steps / iterations if iterations else None
