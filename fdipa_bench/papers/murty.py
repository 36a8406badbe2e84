"""Murty (2006). The note has no table, so these test its claims."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from statistics import median

from ..report.lineup import Lineup
from ..report.sections.convergence import convergence_figure
from ..report.table import Column, Row, Table, name_column
from .comparison.claims import (
    FAVOURABLE,
    PRINTED,
    REPAIRED,
    Claim,
    Outcome,
    Ruling,
    graded,
    no_control,
)
from .comparison.counts import solves_claim
from .comparison.layout import (
    ITALICS_NOTE,
    ITERATIONS,
    Quantity,
    our_cells,
    our_columns,
    same_columns,
    skip_notes,
)
from .comparison.paper import Measurements, Paper, Plot, TableOrFigure
from .exact_centres import ACCURACY, LEVELS, Polytope, Study, study
from .experiment import Experiment, ExperimentRows, Series, ran
from .radius_pieces import MOST_ITERATIONS, Checks, check_results
from .random_lps import SHAPES, random_program, write_instances

EXPERIMENT = Experiment("murty", generate=write_instances)

_SECTIONS = {PRINTED: "Section 8", "section 9": "Section 9", "section 10": "Section 10"}
# Beyond this many variables δ[t] has hundreds of pieces, and each takes several LPs.
_FEW_VARIABLES = 10
_RESULTS = {  # each with the note's words
    "Result 2": ("δ[t] is piecewise linear and concave.", "is piecewise linear concave"),
    "Result 3": (
        "While J(t) stays the same, the centre moves on a line.",
        "both δ[t] and x(t) are linear in this interval",
    ),
    "Result 4": (
        "J(t) changes wherever the slope of δ[t] does.",
        "J(t) changes as t decreases through t₁",
    ),
    "Result 5": (
        "The centre solves the LP with its facets moved in by δ[t].",
        "is an optimum solution for the perturbed LP",
    ),
    "Result 6": (
        f"From one slope change to the next takes at most {MOST_ITERATIONS} iterations.",
        "it needs no more than 3 iterations to descend",
    ),
}
_THEOREM = (
    "One problem that breaks it refutes a theorem. Reproduced if none does, which is no proof; "
    "else not reproduced."
)
_EXACT_TRIED = (
    "Exact centres by the recursive definition of section 2, on dense problems and on boxed ones "
    "whose largest balls tie. A constraint that might be on either side of J(t) is no evidence."
)
_SEARCHES_TRIED = (
    "The variants of sections 8, 9 and 10; and on five random problems, tolerances for touching "
    "from 1e-6 to 1, and descent steps from 10% to 99% of the way. None came within 1e-2."
)


def tables_and_figures(measurements: Measurements) -> list[TableOrFigure]:
    measured = measurements[EXPERIMENT]
    versions = measured.versions
    studies = {name: study(*random_program(name)) for name in measured.chosen if name in SHAPES}
    small = [name for name in studies if SHAPES[name][1] <= _FEW_VARIABLES]
    checks = {name: check_results(Polytope(*random_program(name)[:3])) for name in small}
    claims, pieces = theory_claims(studies), result_claims(checks)
    bound, returns = (claim.verdicts[-1].evidence for claim in claims)
    broken = [
        claim.place for claim in pieces if claim.verdicts[-1].outcome == Outcome.NOT_REPRODUCED
    ]
    result = f"Broken on some of these {len(checks)} problems: {', '.join(broken) or 'none'}."
    return [
        TableOrFigure("Pieces", _pieces_table(checks), pieces, result=result),
        TableOrFigure(
            "Exact centres",
            _theory_table(studies),
            claims,
            result=f"{bound} {returns}" * bool(studies),
        ),
        _accuracy_table(measured, versions),
        TableOrFigure("Convergence", _convergence_plot(measured, versions)),
    ]


def _pieces_table(checks: Mapping[str, Checks]) -> Table:
    rows: list[Row] = [[name, 2 * SHAPES[name][0], *found] for name, found in checks.items()]
    totals = [
        sum(found[index] for found in checks.values()) for index in range(len(Checks._fields))
    ]
    columns = [name_column("problem"), *map(Column, ("bound 2m", "slope changes", *_RESULTS))]
    note = (
        "δ[t] is the radius of the largest ball with its centre on cᵀx = t, and J(t) the "
        "constraints that touch it. We find every slope change of δ[t] over the whole range of t. "
        "Under each result is the number of linear pieces that break it by more than 1e-6, tested "
        "at three centres inside each piece longer than 1e-4. For Result 6 the algorithm starts at "
        "each slope change. The note derives the bound 2m from Result 7."
    )
    return Table(columns, rows, "Results 2 to 6, piece by piece", [note], [["Total", "", *totals]])


def result_claims(checks: Mapping[str, Checks]) -> list[Claim]:
    problems = sum(columns <= _FEW_VARIABLES for _, columns, _ in SHAPES.values())
    claims = []
    for index, (name, (text, words)) in enumerate(_RESULTS.items(), 1):
        breaks = [found[index] for found in checks.values() if found[index]]
        evidence = f"{sum(breaks)} pieces break it, on {len(breaks)} of {len(checks)} problems."
        figure = f"{len(checks) - len(breaks)} of {len(checks)}"
        outcome = graded(not breaks, False)
        verdict = Ruling.of(FAVOURABLE, outcome, evidence, figure, len(checks), problems)
        source = f"Section 5, {name}: “{words}”."
        verdicts = [no_control(problems), verdict]
        claims.append(
            Claim(text, _THEOREM, verdicts, _EXACT_TRIED, source, stated="always", place=name)
        )
    return claims


def _theory_table(studies: Mapping[str, Study]) -> Table:
    rows = [
        [name, *SHAPES[name][:2], found.iterations, 6 * SHAPES[name][0], *found[1:]]
        for name, found in studies.items()
    ]
    columns = [name_column("problem"), *map(Column, ("m", "n", "iterations", "bound 6m"))]
    columns += [Column(heading, group="return to J(t)") for heading in ("in the run", "on a grid")]
    columns.append(Column("ties"))
    note = (
        "The algorithm of section 4 on random LPs, with each centre found by SciPy's linprog. "
        "Ties counts the iterations whose largest ball is not unique, so that section 2's "
        "recursion decides. "
        f"Iterations are counted until the gap is {ACCURACY:g}. The returns count constraints "
        "that leave the touching set J(t) and return as t falls: at the run's own centres, and at "
        f"{LEVELS} evenly spaced values of t."
    )
    return Table(columns, rows, "The iteration bound and Result 7", [note])


def theory_claims(studies: Mapping[str, Study]) -> list[Claim]:
    verdict = partial(Ruling.of, FAVOURABLE, tested=len(studies), problems=len(SHAPES))
    counts = [found.iterations for found in studies.values() if found.iterations is not None]
    within = f"{len(counts)} of {len(studies)} end within the bound"
    spread = f"{min(counts)} to {max(counts)}" if counts else ""
    within += f", after {spread} iterations." if counts else "."
    in_run = sum(found.returns_in_run > 0 for found in studies.values())
    on_grid = sum(found.returns_on_grid > 0 for found in studies.values())
    runs = f"in {in_run} of {len(studies)} runs"
    returns = f"A constraint returns {runs}, and on the grid in {on_grid}."
    return [
        Claim(
            "With exact centres the algorithm ends within 6m iterations.",
            _THEOREM,
            [
                no_control(len(SHAPES)),
                verdict(graded(len(counts) == len(studies), False), within, spread),
            ],
            _EXACT_TRIED,
            "Section 5, after Result 7: it “terminates after at most 6m iterations”.",
            stated="≤ 6m",
            place="Section 5",
        ),
        Claim(
            "Result 7: a constraint that leaves the touching set never returns.",
            "Reproduced if none returns on any problem, partly if some do on the grid but none at "
            "the run's own centres.",
            [
                no_control(len(SHAPES)),
                verdict(graded(in_run + on_grid == 0, in_run == 0), returns, runs),
            ],
            _EXACT_TRIED,
            "Section 5, Result 7: such a constraint “cannot reenter the set J(t)”.",
            stated="never",
            place="Section 5",
        ),
    ]


def _accuracy_table(measured: ExperimentRows, versions: Mapping[str, Series]) -> TableOrFigure:
    quantities = ITERATIONS, Quantity("gap", lambda result: result.gap, ".0e")
    groups = same_columns(versions, *quantities)
    rows = [[problem, *our_cells(problem, groups)] for problem in measured.chosen]
    notes = [
        "As printed is the method of section 8; section 9 eliminates a variable, and section 10 "
        "solves the primal and the dual together. The repaired versions centre with BFGS "
        "directions, which is our extension.",
        f"Gap is |objective − reference| / (1 + |reference|). {ITALICS_NOTE}",
        *skip_notes(versions.values()),
    ]
    text = "Line searches alone, with no matrix inversion, solve an LP."
    claim = solves_claim(text, versions, measured.problems, _median_gap, _SEARCHES_TRIED)
    claim = replace(
        claim,
        verdicts=[no_control(measured.problems), *claim.verdicts],
        source="Section 1: “able to solve LPs without using matrix inversion operations”, with "
        "the line searches of sections 6 and 8.",
        closest=PRINTED,
        stated="always",
        place="Section 8",
    )
    columns = [name_column("problem"), *our_columns(groups)]
    table = Table(columns, rows, "Each variant's answers", notes)
    printed = same_columns({_SECTIONS[name]: versions[name] for name in _SECTIONS}, *quantities)
    counts = [sum(result.solved for result in series.values()) for series, _ in printed.values()]
    beside = Table(
        [name_column("problem"), *our_columns(printed)],
        [[problem, *our_cells(problem, printed)] for problem in measured.chosen],
        notes=notes[1:],
        footer=[["Solved", *(cell for count in counts for cell in ("", str(count)))]],
    )
    result = (
        f"As printed, the three variants solve {counts[0]}, {counts[1]} and {counts[2]} of "
        f"{len(ran(versions[PRINTED]))} problems. Our own centring, by BFGS directions, solves "
        f"{sum(each.solved for each in versions[REPAIRED].values())}."
    )
    return TableOrFigure("Accuracy", table, [claim], beside, result)


def _median_gap(series: Series) -> str:
    gaps = [result.gap for result in series.values() if result.gap is not None]
    return f"The median gap is {median(gaps):.0e}." if gaps else ""


def _convergence_plot(measured: ExperimentRows, versions: Mapping[str, Series]) -> Plot:
    shown = [name for name in measured.chosen if name not in SHAPES or SHAPES[name][2] == 0]
    results = {
        (problem, version): result
        for version in (REPAIRED, PRINTED)
        for problem, result in ran(versions[version]).items()
        if problem in (shown or measured.chosen)
    }
    field = Lineup.of(replace(result, solver=version) for (_, version), result in results.items())
    draw = partial(convergence_figure, field, lambda *key: measured.run.trace(*results[key].key))
    caption = "The error of the objective, as printed and repaired"
    for problem in shown:
        for version in (REPAIRED, PRINTED):
            if not (result := versions[version][problem]).iterations:
                caption += f". No curve for {problem}, {version}: {result.message or result.status}"
    return Plot(caption, draw)


PAPER = Paper(
    "Murty",
    "K. G. Murty, Note on implementing the new IPM for LP without matrix inversions (2006)",
    [EXPERIMENT],
    tables_and_figures,
)
