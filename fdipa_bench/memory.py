"""How much memory a process holds, and how much more it may take, on each system."""

import ctypes
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

_PROC, _CGROUPS = Path("/proc/self"), Path("/sys/fs/cgroup")
# For each version of Linux's control groups: the folder, the files of the limit and of the usage,
# and the prefix of the statistics that include subgroups.
_CGROUP_FILES = {
    2: ("", "memory.max", "memory.current", ""),
    1: ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
}
_NO_LIMIT = 2**60
# macOS's rusage_info_v4 as 64-bit words, and where its footprint and the peak of that stand.
_RUSAGE_V4, _RUSAGE_WORDS, _FOOTPRINT, _PEAK_FOOTPRINT = 4, 37, 9, 30


def held(process: psutil.Process) -> int:
    """Resident bytes. On macOS the footprint, which includes the pages that it has compressed."""
    return _footprint(process.pid, _FOOTPRINT) or int(process.memory_info().rss)


def peak() -> int:
    """The most bytes that this process and its largest finished child have held."""
    if sys.platform == "win32":
        return int(psutil.Process().memory_info().peak_wset)
    import resource

    own, child = (
        resource.getrusage(of).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        for of in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    # ru_maxrss survives exec, so it is the last resort: it may be the peak of our caller.
    since_exec = _footprint(os.getpid(), _PEAK_FOOTPRINT) or 1024 * _fact(_PROC / "status", "VmHWM")
    return (since_exec or own) + child


def available() -> int:
    """The bytes that are free on the machine, in the container and in the SLURM job."""
    return min([int(psutil.virtual_memory().available), *_room_in_cgroups(), *_room_in_slurm_job()])


def _room_in_cgroups() -> Iterator[int]:
    """Cached files count as used, but give way."""
    for limit, usage, prefix in _limited_cgroups():
        with suppress(OSError, ValueError):
            names = (f"{prefix}active_file", f"{prefix}inactive_file")
            cached = sum(_fact(usage.with_name("memory.stat"), name) for name in names)
            yield max(limit - int(usage.read_bytes()) + cached, 0)


@cache
def _limited_cgroups() -> list[tuple[int, Path, str]]:
    """Ours and its ancestors. A container may show its own group as the root."""
    limited = []
    for controllers, group in re.findall(r"^\d+:(.*?):/(.*)$", _text(_PROC / "cgroup"), re.M):
        if controllers and "memory" not in controllers.split(","):
            continue
        root, limit_file, usage_file, prefix = _CGROUP_FILES[1 if controllers else 2]
        for level in (Path(group), *Path(group).parents):
            folder = _CGROUPS / root / level
            if (limit := _text(folder / limit_file).strip()).isdigit() and int(limit) < _NO_LIMIT:
                limited.append((int(limit), folder / usage_file, prefix))
    return limited


def _room_in_slurm_job() -> Iterator[int]:
    """SLURM may enforce its limit by polling, with no cgroup. One that we are past is no limit."""
    with suppress(ValueError):
        per_node, per_cpu, cpus = (
            int(os.environ.get(f"SLURM_{name}", 0))
            for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE")
        )
        limit = 2**20 * (per_node or per_cpu * cpus)
        if limit and (room := limit - held(psutil.Process())) > 0:
            yield room


def _footprint(pid: int, word: int) -> int:
    """0 if it is unknown, as on any system but macOS."""
    usage = (ctypes.c_uint64 * _RUSAGE_WORDS)()
    known = sys.platform == "darwin" and _system().proc_pid_rusage(pid, _RUSAGE_V4, usage) == 0
    return int(usage[word]) if known else 0


@cache
def _system() -> ctypes.CDLL:
    return ctypes.CDLL("/usr/lib/libSystem.B.dylib")


def _fact(file: Path, name: str) -> int:
    found = re.search(rf"^{name}:?\s+(\d+)", _text(file), re.M)
    return int(found[1]) if found else 0


def _text(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
