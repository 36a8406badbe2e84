"""Whether reading, presolve and verification take time in proportion to a problem's size."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import sparse

from fdipa_bench import LinearProgram, Solution, read_problem, solve
from fdipa_bench.formats.mps import write_mps
from fdipa_bench.prepare.presolve import presolve
from fdipa_bench.report.table import Column
from fdipa_bench.verify import verify

from .part import Failed, Figure, Part, Record, Records, best_times

COPIES = 10
_STEPS = ("reading", "presolve", "verification")


def linked_copies(
    problem: LinearProgram, optimum: Solution, copies: int
) -> tuple[LinearProgram, Solution]:
    """Copies side by side, and their optimum. One slack row through all columns joins them."""
    x = np.tile(optimum.x, copies)
    blocks = sparse.block_diag([problem.A] * copies)
    grown = LinearProgram(
        A=sparse.vstack([blocks, sparse.csr_array(np.ones((1, len(x))))]),
        row_lower=np.append(np.tile(problem.row_lower, copies), -np.inf),
        row_upper=np.append(np.tile(problem.row_upper, copies), np.ceil(x.sum()) + copies),
        **{name: np.tile(getattr(problem, name), copies) for name in ("c", "lower", "upper")},
    )
    return grown, Solution(optimum.status, x, np.append(np.tile(optimum.y, copies), 0.0))


def step_times(name: str, time_limit: float) -> Record:
    problem = read_problem(name)
    answer = solve(problem)
    if not answer.result.solved:
        raise Failed(f"{name} is not solved, so there is no point to verify")
    small, large = (_timed(*linked_copies(problem, answer.solution, n)) for n in (1, COPIES))
    return {f"small_{key}": value for key, value in small.items()} | large


def _timed(problem: LinearProgram, optimum: Solution) -> Record:
    record = {"rows": problem.rows, "columns": problem.columns, "nonzeros": problem.A.nnz}
    with TemporaryDirectory() as folder:
        path = Path(folder, "problem.mps")
        write_mps(problem, path)
        (record["reading"],) = best_times(lambda: read_problem(path))
    (record["presolve"],) = best_times(lambda: presolve(problem))
    (record["verification"],) = best_times(lambda: verify(problem, optimum))
    return record | {"verified": bool(verify(problem, optimum).verified)}


def _figures(records: Records) -> list[Figure]:
    """Linear growth gives 10. The target leaves room for data that outgrow the CPU's caches."""
    return [
        Figure(
            f"{step} of {COPIES} linked copies of {name}, over that of one",
            record[step] / record[f"small_{step}"],
            at_most=2 * COPIES,
            verified=record["verified"],
        )
        for name, record in records.items()
        for step in _STEPS
    ]


GROWTH = Part(
    subjects=["ken-18"],
    measure=step_times,
    figures=_figures,
    columns={size: Column(size, ",") for size in ("rows", "columns", "nonzeros")}
    | {
        prefix + step: Column(f"seconds, {copies}×", ".3f", step)
        for step in _STEPS
        for prefix, copies in (("small_", 1), ("", COPIES))
    },
)
