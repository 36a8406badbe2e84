"""Whole commands, as a user meets them: start-up, the cost per solve, memory and the large end."""

import json
import os
import shutil
import subprocess
import sys
import threading
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import psutil

from fdipa_bench.harness.single import one_instance
from fdipa_bench.report.table import Column
from fdipa_bench.runs.store import load_run
from fdipa_bench.suites import locate

from .part import Failed, Figure, Part, Record, Records, best_times, seconds_of
from .release import COMMIT, checkout

_COMMAND = (sys.executable, "-m", "fdipa_bench")
_STARTS = ("help", "afiro", "25fv47", "truss1")
_NO_RELEASE = dict.fromkeys(("release cold", "release warm"))
_FEW, _MANY = 10, 210


def _run(*arguments: object, folder: Path | None = None, **variables: str) -> None:
    command, environment = [*_COMMAND, *map(str, arguments)], os.environ | variables
    ended = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if ended.returncode:
        raise Failed(ended.stderr.strip().rpartition("\n")[2])


def start_time(name: str, time_limit: float) -> Record:
    """With nothing compiled, and then warm. 25fv47 is too large to be solved uncompiled."""
    if name == "help":
        return {"cold": None, "warm": best_times(lambda: _run("--help"))[0]} | _NO_RELEASE
    with TemporaryDirectory() as ours, TemporaryDirectory() as theirs:
        solve = partial(_run, "solve", name, NUMBA_CACHE_DIR=ours)
        record = {"cold": seconds_of(solve), "warm": None} | _NO_RELEASE
        if name == "afiro":
            _run("solve", name, "--repeats=2")  # compiles what is not yet cached
            record["warm"] = best_times(partial(_run, "solve", name))[0]
        if name == "25fv47":
            release = partial(_run, "solve", folder=checkout(), NUMBA_CACHE_DIR=theirs)
            record["release cold"] = seconds_of(partial(release, name))
            warm = best_times(
                partial(_run, "solve", "afiro", NUMBA_CACHE_DIR=ours), partial(release, "afiro")
            )
            record["warm"], record["release warm"] = warm
    return record


def _start_figures(records: Records) -> list[Figure]:
    figures = []
    if r := records.get("help"):
        figures += [Figure("--help", r["warm"], " s", at_most=0.3)]
    if r := records.get("afiro"):
        figures += [
            Figure("solve afiro, warm", r["warm"], " s", at_most=1.5),
            Figure("the same with nothing compiled, over that", r["cold"] / r["warm"], at_most=5),
        ]
    if r := records.get("25fv47"):
        figures += [
            Figure("solve 25fv47, compiling for the first time", r["cold"], " s"),
            Figure(f"the same over {COMMIT}'s", r["cold"] / r["release cold"], at_most=1.5),
            Figure(f"a warm solve afiro over {COMMIT}'s", r["warm"] / r["release warm"], at_most=1),
        ]
    if r := records.get("truss1"):
        figures += [Figure("solve truss1, compiling for the first time", r["cold"], " s")]
    return figures


def cost_per_solve(name: str, time_limit: float) -> Record:
    """Start-up cancels between two runs. Reading, verifying and saving are part of the cost."""
    source = locate(one_instance(name))
    _run("solve", name)  # compiles what is not yet cached
    few, many = (_time_outside_solves(source, count) for count in (_FEW, _MANY))
    return {"few": few, "many": many}


def _time_outside_solves(source: Path, count: int) -> float:
    with TemporaryDirectory() as folder:
        files = [shutil.copy(source, Path(folder, f"{n}-{source.name}")) for n in range(count)]
        options = ["--solver", "fdipa-centred", "--jobs", 1, "--out", Path(folder, "run")]
        seconds = seconds_of(lambda: _run("run", *files, *options))
        solved = [result for result in load_run(Path(folder, "run")).results if result.solved]
    if len(solved) != count:
        raise Failed(f"only {len(solved)} of {count} copies were solved")
    return seconds - sum(result.seconds for result in solved)


def _overhead_figures(records: Records) -> list[Figure]:
    return [
        Figure(
            f"the harness's own cost per solve of {name}",
            1000 * (record["many"] - record["few"]) / (_MANY - _FEW),
            " ms",
            at_most=30,
        )
        for name, record in records.items()
    ]


def solve_once(name: str, time_limit: float) -> Record:
    """With no limit to enforce, `solve` reads, solves and verifies in one process.

    Linux starts a child's peak at its parent's, so the figure is never under this process's own.
    """
    with TemporaryFile("w+", encoding="utf-8") as output:
        process = psutil.Popen([*_COMMAND, "solve", name, "--json"], stdout=output)
        deadline = threading.Timer(time_limit, process.kill)
        deadline.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            deadline.cancel()
        if code := os.waitstatus_to_exitcode(status):
            raise Failed("killed, at the time limit or for memory" if code < 0 else "no answer")
        output.seek(0)
        row = json.load(output)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return row | {"gibibytes": peak / 2**30}


def _memory_figures(records: Records) -> list[Figure]:
    return [
        Figure(f"peak memory on {name}", r["gibibytes"], " GiB", at_most=1.15, verified=r["solved"])
        for name, r in records.items()
    ]


def _large_figures(records: Records) -> list[Figure]:
    return [
        Figure(f"one solve of {name}", record["seconds"], " s", verified=record["solved"])
        for name, record in records.items()
    ]


STARTUP = Part(
    subjects=list(_STARTS),
    measure=start_time,
    figures=_start_figures,
    columns={key: Column(key, ".2f") for key in ("cold", "warm", *_NO_RELEASE)},
)
OVERHEAD = Part(
    subjects=["afiro"],
    measure=cost_per_solve,
    figures=_overhead_figures,
    columns={
        key: Column(f"seconds outside {count} solves", ".2f")
        for key, count in (("few", _FEW), ("many", _MANY))
    },
)
LARGE = Part(
    subjects=["pds-100", "maxG32", "thetaG51", "maxG55", "maxG60", "kra30a"],
    measure=solve_once,
    figures=_large_figures,
    columns={
        "status": Column("status"),
        "solved": Column("solved"),
        "gap": Column("gap", ".1e"),
        "iterations": Column("iterations"),
        "phase1_iterations": Column("phase I"),
        "seconds": Column("seconds", ".1f"),
        "gibibytes": Column("peak GiB", ".2f"),
    },
)
MEMORY = replace(LARGE, subjects=["pds-100"], figures=_memory_figures, shelf="large")
