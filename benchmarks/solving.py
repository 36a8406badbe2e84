"""Verified solves in the harness's own worker, timed as `fdipa-bench run` times them."""

import atexit
import os
from dataclasses import replace
from functools import cache
from pathlib import Path

from fdipa_bench.harness.execution.supervisor import Supervisor
from fdipa_bench.harness.planning.config import Config
from fdipa_bench.harness.single import single_job
from fdipa_bench.problems import Status
from fdipa_bench.runs.result import Result

from .part import Failed


def solved_by(solver: str, target: str, time_limit: float, threads: int = 1) -> Result:
    config = Config().overridden(solvers=solver, time_limit=time_limit, threads=threads)
    result = _supervisor().solve(replace(single_job(target, config), keep_solution=False)).result
    if result.status == Status.SKIPPED or result.seconds is None:
        raise Failed(f"{solver}: {result.message}")
    return result


def in_mirror(file: str) -> str:
    """The path of a problem that no catalogue lists."""
    path = Path(os.environ.get("FDIPA_BENCH_MIRROR", ""), file)
    if not path.is_file():
        raise Failed(f"FDIPA_BENCH_MIRROR holds no {file}")
    return str(path)


def is_at_hand(file: str) -> bool:
    """With a mirror, only what it holds is raced."""
    mirror = os.environ.get("FDIPA_BENCH_MIRROR")
    return not mirror or Path(mirror, file).is_file()


@cache
def _supervisor() -> Supervisor:
    """One for all solves: its worker stays warm, and reads a problem once for both sides."""
    shared = Supervisor()
    atexit.register(shared.close)
    return shared
