"""Results and run folders with chosen figures, for tests of what reads them."""

import json

from fdipa_bench.problems import Status
from fdipa_bench.runs.result import Result
from fdipa_bench.runs.results_csv import header_line, result_line
from fdipa_bench.runs.store import trace_path


def solved(instance, solver="a", **changes):
    values = {
        "status": Status.OPTIMAL,
        "verified": True,
        "objective": 1.0,
        "reference": 1.0,
        "gap": 1e-10,
        "iterations": 20,
        "seconds": 1.0,
        "primal_residual": 1e-10,
        "dual_residual": 1e-10,
        "duality_gap": 1e-10,
        "kind": "lp",
        "time_limit": 100.0,
    }
    return Result(instance=instance, solver=solver, **values | changes)


def failed(instance, solver="a", status=Status.STALLED, **changes):
    return solved(instance, solver, status=status, **{"verified": False, "gap": 0.1} | changes)


def skipped(instance, solver="a", **changes):
    return Result(instance=instance, solver=solver, status=Status.SKIPPED, **changes)


def write_run(folder, results, traces=None):
    (folder / "traces").mkdir(parents=True)
    lines = header_line() + "".join(map(result_line, results))
    (folder / "results.csv").write_text(lines, encoding="utf-8", newline="")
    for key, trace in (traces or {}).items():
        trace_path(folder, *key).write_text(json.dumps(trace), encoding="utf-8")
    return folder
