"""A problem in figures."""

from collections import Counter
from typing import Any

import numpy as np

from . import Floats, LinearProgram, Problem, SemidefiniteProgram
from .semidefinite import CONES


def problem_size(problem: Problem) -> tuple[int, int, int]:
    """Rows, columns and nonzeros, as the catalogues count them."""
    if isinstance(problem, LinearProgram):
        return problem.rows, problem.columns, int(problem.A.nnz)
    return problem.variables, problem.order, len(problem.value)


def dimensions(problem: Problem) -> dict[str, Any]:
    """A row's kind and sizes. An SDP's rows are its variables, and its columns its order."""
    rows, columns, nonzeros = problem_size(problem)
    return {"kind": problem.kind, "rows": rows, "columns": columns, "nonzeros": nonzeros}


def problem_facts(problem: Problem) -> dict[str, Any]:
    structure = _linear(problem) if isinstance(problem, LinearProgram) else _semidefinite(problem)
    return dimensions(problem) | structure


def _linear(problem: LinearProgram) -> dict[str, Any]:
    has_lower, has_upper = np.isfinite(problem.lower), np.isfinite(problem.upper)
    equal, fixed = problem.row_lower == problem.row_upper, problem.lower == problem.upper
    two_sided = np.isfinite(problem.row_lower) & np.isfinite(problem.row_upper)
    return {
        "sense": "maximise" if problem.maximize else "minimise",
        "objective_constant": float(problem.offset) + 0.0,
        "equality_rows": int(equal.sum()),
        "ranged_rows": int((two_sided & ~equal).sum()),
        "free_columns": int((~has_lower & ~has_upper).sum()),
        "boxed_columns": int((has_lower & has_upper & ~fixed).sum()),
        "fixed_columns": int(fixed.sum()),
        "longest_column": int(np.diff(problem.A.indptr).max(initial=0)),
        **_magnitudes(problem.A.data),
    }


def _semidefinite(problem: SemidefiniteProgram) -> dict[str, Any]:
    cones = problem.cones or ("",) * len(problem.block_sizes)
    counts = Counter(zip(problem.block_sizes, cones, strict=True))
    blocks = [
        f"{count} {cone} of length {-size}"
        if cone in CONES[2:]
        else f"{count} {'diagonal ' * (size < 0)}of order {abs(size)}"
        for (size, cone), count in sorted(counts.items(), reverse=True)
    ]
    facts = {"sense": "maximise" if problem.maximize else "minimise", "blocks": ", ".join(blocks)}
    constant = {"objective_constant": float(problem.offset)} if problem.offset else {}
    return facts | constant | _magnitudes(problem.value)


def _magnitudes(entries: Floats) -> dict[str, float | None]:
    sizes = np.abs(entries[entries != 0])
    return {
        "smallest_entry": float(sizes.min()) if sizes.size else None,
        "largest_entry": float(sizes.max()) if sizes.size else None,
    }
