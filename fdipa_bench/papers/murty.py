"""Murty (2006). The note has no table, so these test its claims."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from statistics import median

from ..report.lineup import Lineup
from ..report.sections.convergence import convergence_figure
from ..report.table import Column, Table, name_column
from .exact_centres import ACCURACY, LEVELS, Study, study
from .exhibits.claims import FAVOURABLE, PRINTED, REPAIRED, Claim, Ruling, graded, no_control
from .exhibits.counts import solves_claim
from .exhibits.exhibit import Exhibit, Measurements, Paper, Plot
from .exhibits.layout import (
    ITALICS_NOTE,
    ITERATIONS,
    Quantity,
    our_cells,
    our_columns,
    same_columns,
    skip_notes,
)
from .experiment import Experiment, ExperimentRows, Series, ran
from .random_lps import SHAPES, random_program, write_instances

EXPERIMENT = Experiment("murty", generate=write_instances)

_VERSIONS = (PRINTED, "section 9", "section 10", REPAIRED, "repaired 9", "repaired 10")
_EXACT_TRIED = (
    "Exact centres by the recursive definition of section 2, on dense problems and on boxed ones "
    "whose largest balls tie. A constraint that might be on either side of J(t) is no evidence."
)
_SEARCHES_TRIED = (
    "The variants of sections 8, 9 and 10; and on five random problems, tolerances for touching "
    "from 1e-6 to 1, and descent steps from 10% to 99% of the way. None came within 1e-2."
)


def exhibits(measurements: Measurements) -> list[Exhibit]:
    measured = measurements[EXPERIMENT]
    versions = measured.versions(*_VERSIONS)
    studies = {name: study(*random_program(name)) for name in measured.chosen if name in SHAPES}
    return [
        Exhibit("Exact centres", _theory_table(studies), theory_claims(studies)),
        _accuracy_exhibit(measured, versions),
        Exhibit("Convergence", _convergence_plot(measured, versions)),
    ]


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
    within += f", after {min(counts)} to {max(counts)} iterations." if counts else "."
    in_run = sum(found.returns_in_run > 0 for found in studies.values())
    on_grid = sum(found.returns_on_grid > 0 for found in studies.values())
    returns = f"One returns in the run on {in_run} of {len(studies)}, and on the grid on {on_grid}."
    return [
        Claim(
            "With exact centres the algorithm ends within 6m iterations.",
            "One problem that needs more refutes a theorem. Reproduced if none does, which is no "
            "proof; else not reproduced.",
            [no_control(len(SHAPES)), verdict(graded(len(counts) == len(studies), False), within)],
            _EXACT_TRIED,
            "Section 5, after Result 7: it “terminates after at most 6m iterations”.",
        ),
        Claim(
            "Result 7: a constraint that leaves the touching set never returns.",
            "Reproduced if none returns on any problem, partly if some do on the grid but none at "
            "the run's own centres.",
            [no_control(len(SHAPES)), verdict(graded(in_run + on_grid == 0, in_run == 0), returns)],
            _EXACT_TRIED,
            "Section 5, Result 7: such a constraint “cannot reenter the set J(t)”.",
        ),
    ]


def _accuracy_exhibit(measured: ExperimentRows, versions: Mapping[str, Series]) -> Exhibit:
    groups = same_columns(versions, ITERATIONS, Quantity("gap", lambda result: result.gap, ".0e"))
    rows = [[problem, *our_cells(problem, groups)] for problem in measured.chosen]
    notes = [
        "As printed is the method of section 8; section 9 eliminates a variable, and section 10 "
        "solves the primal and the dual together. The repaired versions centre with BFGS "
        "directions, which is our extension.",
        f"Gap is |objective − reference| / (1 + |reference|). {ITALICS_NOTE}",
        *skip_notes(groups),
    ]
    text = "Line searches alone, with no matrix inversion, solve an LP."
    claim = solves_claim(text, versions, measured.problems, _median_gap, _SEARCHES_TRIED)
    claim = replace(
        claim,
        verdicts=[no_control(measured.problems), *claim.verdicts],
        source="Section 1: “able to solve LPs without using matrix inversion operations”, with "
        "the line searches of sections 6 and 8.",
    )
    columns = [name_column("problem"), *our_columns(groups)]
    return Exhibit("Accuracy", Table(columns, rows, "Each variant's answers", notes), [claim])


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
    "K. G. Murty, Note on implementing the new IPM for LP without matrix inversions (2006)",
    [EXPERIMENT],
    exhibits,
)
