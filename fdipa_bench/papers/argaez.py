"""Argáez and Velázquez (2003): Table 1, the quasicentral path on ten Netlib problems."""

from dataclasses import replace

from ..report.table import Column, Table, name_column
from ..runs.result import Result
from .comparison.claims import (
    AGREES_BY_SHARE,
    FAVOURABLE,
    PUBLISHED,
    Claim,
    by_share,
)
from .comparison.control import control
from .comparison.counts import ALLOWANCE, MARKS_NOTE, Counts, iterations_claim, solves_claim
from .comparison.layout import (
    GAP,
    GAP_NOTE,
    ITERATIONS,
    beside_published,
    from_details,
    same_columns,
)
from .comparison.paper import Measurements, Paper, TableOrFigure
from .comparison.scatter import iterations_plot
from .comparison.side_by_side import Paired, side_by_side
from .experiment import Experiment, ExperimentRows, detail, ran
from .published import Entry, by_problem

EXPERIMENT = Experiment("argaez")
TOLERANCES = Experiment("argaez-tolerances")

_NORMS = {"dual_norm": "‖ed⁰‖", "primal_norm": "‖ep⁰‖"}
_AGREEMENT = 0.01
_ADDED = "LIPSOL's start and scaling; ε = 1e-7"
_TRIED = (
    "LIPSOL's scaling and start, which give the published dual norms; ε from "
    "1e-8 to 1e-2 (Table 1b); and a grid of 48 settings of τ, γ and the first μ."
)


def tables_and_figures(measurements: Measurements) -> list[TableOrFigure]:
    measured = measurements[EXPERIMENT]
    counts = Counts.of(measured.series[FAVOURABLE], by_problem("argaez-1"))
    plot = iterations_plot("Iterations", "Algorithm 3.1", counts)
    return [_table_1(measured), plot, _tolerances(measurements[TOLERANCES])]


def _table_1(measured: ExperimentRows) -> TableOrFigure:
    entries, versions = by_problem("argaez-1"), measured.versions
    starts = dict(versions[FAVOURABLE]) | {
        problem: result
        for problem, result in versions.pop("start with every row").items()
        if detail(result, "standard_rows") == entries[problem].number("m")
    }
    start = [
        from_details("m", "standard_rows", judged=False),
        from_details("n", "standard_columns", judged=False),
        *(
            from_details(text, f"initial_{key}", ".2e", judged=False)
            for key, text in _NORMS.items()
        ),
    ]
    groups = {"our start": (starts, start), **same_columns(versions, ITERATIONS, GAP)}
    headings = {"m": "m", "n": "n", "iterations": "iter", **_NORMS}
    note = (
        "‖ed⁰‖ and ‖ep⁰‖ are the dual and primal errors at the start. The paper does not give its "
        "starting point. Ours, which is LIPSOL's, is one rule for all "
        "problems, chosen to come close to these norms. It is shown without presolve where the "
        "paper kept every row."
    )
    ours = Counts.of(versions[FAVOURABLE], entries)
    columns = [Paired(each.heading, each.heading, starts, each) for each in start[:2]]
    columns.append(Paired("Iterations", "iterations", versions[FAVOURABLE], ITERATIONS, True))
    columns += [
        Paired(each.heading, key, starts, each) for key, each in zip(_NORMS, start[2:], strict=True)
    ]
    notes = [MARKS_NOTE, note]
    beside = side_by_side(entries.values(), columns, ours.mark, notes, ours.pairs.__contains__)
    starts = ran(starts)
    theirs = control(starts, lambda p: {"iterations": int(entries[p].number("iterations"))})
    versions = {PUBLISHED: theirs, **versions}
    text = "It needs the published numbers of iterations."
    counts = {name: Counts.of(series, entries) for name, series in versions.items()}
    claims = [
        replace(
            solves_claim(
                "The method solves the ten problems.", versions, len(entries), tried=_TRIED
            ),
            added=_ADDED,
        ),
        replace(iterations_claim(text, counts, len(entries), tried=_TRIED), added="the same"),
        Claim(
            "Our starting point has the published errors.",
            f"It holds on a problem if the norm is within {_AGREEMENT:.0%} of the published one. "
            + AGREES_BY_SHARE,
            [
                by_share(
                    text, [has_norm(r, entries[p], key) for p, r in starts.items()], len(entries)
                )
                for key, text in _NORMS.items()
            ],
            check=True,
        ),
    ]
    caption = "Algorithm 3.1 on Netlib"
    table = beside_published(caption, entries.values(), headings, groups, [note, GAP_NOTE])
    return TableOrFigure("Table 1", table, claims, beside, ours.result()).quoting(
        "Section 5: the path “is enough to guide the iterates to a solution”.",
        "Section 4 and Table 1: “the number of Newton iterations it took”.",
    )


def _tolerances(measured: ExperimentRows) -> TableOrFigure:
    entries, rows = by_problem("argaez-1"), []
    for name, series in measured.series.items():
        setting = name.split(": ")
        counts = [
            (r.iterations or 0, entries[p].number("iterations")) for p, r in ran(series).items()
        ]
        totals = [sum(pair[side] for pair in counts) for side in (0, 1)]
        close = sum(ours <= ALLOWANCE * theirs for ours, theirs in counts)
        rows.append([*setting, *totals, close, sum(result.solved for result in series.values())])
    headings = ("ε", "iter", "published iter", "close", "solved")
    note = (
        "The paper does not give the ε of its stopping test. Iter is the total over all runs. "
        f"Close counts the runs that stop within {ALLOWANCE} times the published iterations, and "
        "solved those whose answer is verified to 1e-6."
    )
    caption = "The iterations at several tolerances (not in the paper)"
    columns = [name_column("version"), *map(Column, headings)]
    return TableOrFigure("Table 1b", Table(columns, rows, caption, [note]), aside=True)


def has_norm(result: Result, entry: Entry, norm: str) -> bool:
    ours = detail(result, f"initial_{norm}")
    return ours is not None and abs(ours - entry.number(norm)) <= _AGREEMENT * entry.number(norm)


PAPER = Paper(
    "Argáez and Velázquez",
    "M. Argáez and L. Velázquez, A new infeasible interior-point algorithm for linear "
    "programming (2003)",
    [EXPERIMENT, TOLERANCES],
    tables_and_figures,
)
