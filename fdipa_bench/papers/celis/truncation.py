"""Table 1 (the thesis's Table 4.1 and Figure 4.1): SPCG against its truncation, SPCG-T."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from ...report import pairing
from ...report.table import Column, Row, Table, name_column
from ...runs.result import Result
from ..comparison.bar_charts import Bar, paired_bars
from ..comparison.claims import BY_SHARE, FAVOURABLE, PUBLISHED, Claim, by_share
from ..comparison.control import NOISE_RULE, control, is_faster
from ..comparison.layout import CG_STEPS, ITERATIONS, NO_START_NOTE, SECONDS, beside_published
from ..comparison.paper import Plot, TableOrFigure
from ..comparison.savings import saving, saving_sentence
from ..comparison.side_by_side import FAILED, MATCH, MISMATCH, Paired, side_by_side
from ..experiment import Experiment, ExperimentRows, Series, both_ran
from ..published import Entry, by_problem, published
from .scalings import papers_scaling

EXPERIMENT = Experiment("celis-truncation", papers_scaling)
PRECONDITIONERS = Experiment("celis-preconditioners", papers_scaling)

_METHODS = ("SPCG", "SPCG-T")
_COLUMNS = ("spcg", "truncated")
_SEVERAL = "favourable, several steps"
_SAME_ITERATIONS = 0.1
_STEPS_RULE = (
    "It holds on a problem if both solve it, their iterations differ by at most "
    f"{_SAME_ITERATIONS:.0%}, and SPCG-T takes fewer CG steps. {BY_SHARE}"
)
_TRIED = (
    "The most favourable FDIPA at drop tolerances from 1e-6 to 1e-14, of which 1e-10 served the "
    "claim best, and SPCG-T with several steps where one leaves a large residual."
)

Pairs = Mapping[str, Sequence[Series]]


def compared_table(label: str, table: str, measured: ExperimentRows, timed: bool) -> TableOrFigure:
    versions = measured.variants(*_METHODS)
    quantities = [ITERATIONS, CG_STEPS, *[SECONDS] * timed]
    groups = {
        f"{method} {version}": (series, quantities)
        for version, pair in versions.items()
        for method, series in zip(_METHODS, pair, strict=True)
    }
    del groups[f"SPCG {_SEVERAL}"]  # the most favourable version's again
    headings = {"spcg": "SPCG", "truncated": "SPCG-T"}
    notes = [
        "The published counts are CG steps, as in our column CG. The paper does not give the "
        "options of its preconditioner. As printed and repaired, ours is nearly complete, so SPCG "
        "has few steps to save. The favourable versions drop entries below 1e-10, and SPCG-T takes "
        "the paper's one step or, in the last, up to 20.",
        NO_START_NOTE,
    ]
    full, truncated = (_published(versions[FAVOURABLE][0], column) for column in _COLUMNS)
    judged = {PUBLISHED: (full, truncated), **versions}
    text = "SPCG-T needs the same iterations as SPCG, and fewer CG steps."
    claims = [_claim(text, _STEPS_RULE, saves_steps, pairing.CG_STEPS, judged, measured.problems)]
    if timed:
        headings = {
            "spcg": "SPCG",
            "spcg_seconds": "SPCG time",
            "truncated": "SPCG-T",
            "truncated_seconds": "SPCG-T time",
        }
        notes.append("The published times come from another machine and are context only.")
        rule = (
            "It holds on a problem if both solve it, and SPCG-T takes less time (the best of five "
            f"solves). {BY_SHARE} {NOISE_RULE}"
        )
        text = "SPCG-T takes less time than SPCG."
        claims.append(_claim(text, rule, saves_time, pairing.SECONDS, judged, measured.problems))
    content = beside_published("SPCG against SPCG-T", published(table), headings, groups, notes)
    pairs = both_ran(*versions[FAVOURABLE])
    result = (
        "SPCG-T takes fewer CG steps than SPCG, at the same iterations, on "
        f"{sum(saves_steps(*pair) for pair in pairs)} of {len(pairs)}."
    )
    return TableOrFigure(
        label, content, claims, _beside(table, versions[FAVOURABLE], timed), result
    )


def _beside(table: str, methods: Sequence[Series], timed: bool) -> Table:
    full, truncated = methods

    def mark(entry: Entry) -> str:
        pair = full[entry.problem], truncated[entry.problem]
        return FAILED if not solved(entry.problem) else MATCH if saves_steps(*pair) else MISMATCH

    def solved(problem: str) -> bool:
        return full[problem].solved and truncated[problem].solved

    columns = []
    for method, key, series in zip(_METHODS, _COLUMNS, methods, strict=True):
        columns.append(Paired(f"Iter {method}", key, series, CG_STEPS, summed=True))
        if timed:
            columns.append(Paired(f"Time {method}", f"{key}_seconds", series, SECONDS))
    note = (
        "The counts are CG steps; our factor drops entries below 1e-10. Match: SPCG-T takes fewer "
        f"steps, and its FDIPA iterations are within {_SAME_ITERATIONS:.0%} of SPCG's, as the "
        f"paper claims; {FAILED} marks a run that failed (in italics, and left out of the totals)."
    )
    note += " The published times come from another machine." * timed
    return side_by_side(published(table), columns, mark, [note], solved)


def preconditioners_table(label: str, measured: ExperimentRows) -> TableOrFigure:
    """The paper does not give ICHOL's options, so its claim is tried on a range of them."""
    rows: list[Row] = []
    for name, (full, several, one) in measured.variants(*_METHODS, "one step").items():
        row: list[str | float | None] = [name, *_summary(full)]
        for truncated in (several, one):
            row += [*_summary(truncated), sum(saves_steps(*p) for p in both_ran(full, truncated))]
        rows.append(row)
    columns = [name_column("preconditioner")]
    for method in (*_METHODS, "one step"):
        columns += [Column("solved", group=method), Column("iter", group=method)]
        columns.append(Column("CG per iter", ".1f", method))
        columns += [Column("holds", group=method)] * (method != "SPCG")
    note = (
        f"The repaired and the most favourable method on the {len(measured.chosen)} "
        "problems of the table before. The counts cover all runs, solved or not. An iteration "
        "solves two systems. SPCG-T here takes further steps where its first leaves a large "
        "residual. Holds counts the problems on which the claim of that table holds."
    )
    caption = "The same for other preconditioners (not in the paper)"
    return TableOrFigure(label, Table(columns, rows, caption, [note]), aside=True)


def figure(label: str, table: str, measured: ExperimentRows) -> TableOrFigure:
    entries, problems = by_problem(table), measured.chosen
    panels = {PUBLISHED: [[Bar(entries[p].number(key)) for p in problems] for key in _COLUMNS]}
    for version, pair in measured.variants(*_METHODS).items():
        panels[version] = [[Bar.of(s[p], s[p].cg_iterations) for p in problems] for s in pair]
    draw = partial(paired_bars, problems, panels, _METHODS, "CG steps")
    return TableOrFigure(label, Plot("CG steps of SPCG and SPCG-T", draw))


def saves_steps(full: Result, truncated: Result) -> bool:
    if not (full.solved and truncated.solved and full.iterations and truncated.iterations):
        return False
    alike = abs(truncated.iterations - full.iterations) <= _SAME_ITERATIONS * full.iterations
    return alike and (truncated.cg_iterations or 0) < (full.cg_iterations or 0)


def saves_time(full: Result, truncated: Result) -> bool | None:
    if not (full.solved and truncated.solved):
        return False
    # With the same steps, any difference in time is noise.
    return None if truncated.cg_iterations == full.cg_iterations else is_faster(truncated, full)


def _published(series: Series, column: str) -> Series:
    """The thesis adds times to the paper's table. Both say that the iterations are the same."""
    entries = by_problem("celis-thesis-4.1")
    return control(
        series,
        lambda problem: {
            "iterations": 1,
            "cg_iterations": int(entries[problem].number(column)),
            "seconds": entries[problem].number(f"{column}_seconds"),
        },
    )


def _claim(
    text: str,
    rule: str,
    holds: Callable[[Result, Result], bool | None],
    measure: pairing.Measure,
    versions: Pairs,
    problems: int,
) -> Claim:
    verdicts = []
    for name, (full, truncated) in versions.items():
        pairs = both_ran(full, truncated)
        solved = [sum(pair[side].solved for pair in pairs) for side in (0, 1)]
        more = f"SPCG solves {solved[0]}, SPCG-T {solved[1]}."
        more += saving_sentence(saving(pairs, measure), measure)
        verdicts.append(by_share(name, [holds(*pair) for pair in pairs], problems, more))
    return Claim(
        text, rule, verdicts, _TRIED, added="the LP tables' fit; a drop tolerance of 1e-10"
    )


def _summary(series: Series) -> tuple[int, int, float | None]:
    iterations = sum(result.iterations or 0 for result in series.values())
    steps = sum(result.cg_iterations or 0 for result in series.values())
    solved = sum(result.solved for result in series.values())
    return solved, iterations, steps / iterations if iterations else None
