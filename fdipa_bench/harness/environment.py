"""The software and hardware behind a run. Nothing here names a host, a user or a path."""

import math
import os
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from ..version import __version__

PACKAGES = ("numpy", "scipy", "numba", "llvmlite", "pymetis")
_BLAS_FACTS = ("internal_api", "version", "architecture", "threading_layer", "num_threads")


def environment() -> dict[str, Any]:
    import scipy.linalg  # noqa: F401  (only a loaded BLAS can be described)
    from threadpoolctl import threadpool_info

    versions = {"fdipa-bench": __version__, "python": platform.python_version()}
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    libraries = [each for each in threadpool_info() if each["user_api"] == "blas"]
    blas = [{fact: library.get(fact) for fact in _BLAS_FACTS} for library in libraries]
    return {
        "versions": versions,
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": _cpu_name(),
        "cores": usable_cores(),
        "memory": psutil.virtual_memory().total,
        "blas": sorted(blas, key=str),
    }


@cache
def machine() -> str:
    return f"{_cpu_name()}, {usable_cores()} cores, {platform.system()} {platform.machine()}"


def load() -> float | None:
    """The mean number of processes that wanted a core over the last minute; unknown on Windows."""
    with suppress(AttributeError, OSError):
        return round(os.getloadavg()[0], 2)
    return None


def usable_cores() -> int:
    """The cores that this process may use, within a container's quota if there is one."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text(encoding="utf-8").split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


def _cpu_name() -> str:
    with suppress(OSError, subprocess.SubprocessError):
        if platform.system() == "Darwin":
            command = ["sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, encoding="utf-8").strip()
        for line in Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
