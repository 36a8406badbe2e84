"""What a whole call from Python costs: our `linprog` against SciPy's, and `solve` in a worker."""

from functools import partial
from statistics import geometric_mean
from typing import Any

import numpy as np
from scipy import optimize, sparse

import fdipa_bench as fb
from fdipa_bench.report.table import Column
from fdipa_bench.solvers.registry import DEFAULT_SOLVERS, load_solver
from fdipa_bench.suites import load_suite
from fdipa_bench.verify import verify

from .part import Figure, Part, Record, Records, best_times
from .races import SIMPLEX_SECONDS

_SMALL, _TURNS = "afiro", 20
_EXTRAS = {
    "solve": "solve",
    "linprog": "linprog",
    "worker": "solve with a time limit",
}


def scipy_arguments(lp: fb.LinearProgram) -> dict[str, Any]:
    A, equal = lp.A.tocsr(), lp.row_lower == lp.row_upper
    capped, floored = ~equal & (lp.row_upper < np.inf), ~equal & (lp.row_lower > -np.inf)
    return {
        "c": lp.sense * lp.c,
        "A_ub": sparse.vstack([A[capped], -A[floored]], format="csr"),
        "b_ub": np.concatenate([lp.row_upper[capped], -lp.row_lower[floored]]),
        "A_eq": A[equal],
        "b_eq": lp.row_upper[equal],
        "bounds": np.column_stack([lp.lower, lp.upper]),
    }


def _measure(name: str, time_limit: float) -> Record:
    lp = fb.read_problem(name)
    arguments = scipy_arguments(lp)
    limit = {"time_limit": SIMPLEX_SECONDS}
    calls = {
        "linprog": partial(fb.linprog, **arguments),
        "scipy": partial(optimize.linprog, **arguments, options=limit),
    }
    verified = calls["linprog"]().verified  # and the kernels are loaded
    if name == _SMALL:
        ours = load_solver(DEFAULT_SOLVERS["lp"])
        calls |= {
            "bare": lambda: verify(lp, ours.solver.solve(lp, ours.options, fb.Observer())),
            "solve": partial(fb.solve, lp),
            "worker": partial(fb.solve, lp, time_limit=time_limit),
        }
    turns = [best_times(*calls.values()) for _ in range(_TURNS if name == _SMALL else 1)]
    return {"verified": verified, **dict(zip(calls, np.min(turns, axis=0).tolist(), strict=True))}


def _figures(records: Records) -> list[Figure]:
    ratios = {name: record["linprog"] / record["scipy"] for name, record in records.items()}
    verified = all(record["verified"] for record in records.values())
    measure = f"a call of linprog over SciPy's, geometric mean of {len(ratios)}"
    figures = [Figure(measure, geometric_mean(ratios.values()), at_most=0.7, verified=verified)]
    if small := records.get(_SMALL):
        figures.append(Figure(f"on {_SMALL}", ratios[_SMALL], at_most=1.5, verified=verified))
        figures += [
            Figure(
                f"{words}, beyond solving and verifying", 1e3 * (small[key] - small["bare"]), " ms"
            )
            for key, words in _EXTRAS.items()
        ]
    return figures


CALLS = Part(
    subjects=[instance.name for instance in load_suite("netlib")],
    measure=_measure,
    figures=_figures,
    columns={"linprog": Column("ours s", ".4f"), "scipy": Column("SciPy s", ".4f")},
)
