"""Compiles the kernels of an LP's common path on several cores.

A solve would compile them one after another, since each needs the output of the last. So a tiny
problem is first solved uncompiled, which shows the kernels that Python calls, and their types.
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import FrameType
from typing import Any

import numba
from numba.core import event

from ... import jit
from ..environment import usable_cores
from .children import in_child

# With more, the longest kernel sets the time.
_MOST_PROCESSES = 4

Calls = dict[tuple[str, tuple[Any, ...]], None]  # names and argument types, in order


class NotCompiled(BaseException):
    """No handler of a solver's own errors may catch this."""


class _Refusal(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if is_cacheable(started):
            raise NotCompiled

    def on_end(self, ended: event.Event) -> None:
        pass


def is_cacheable(compiling: event.Event) -> bool:
    """Whether it is a kernel of ours, with a folder to be kept in."""
    dispatcher = compiling.data["dispatcher"]
    is_ours = str(dispatcher.py_func.__module__).startswith("fdipa_bench.")
    return is_ours and dispatcher.stats.cache_path is not None


@contextmanager
def refusing_to_compile() -> Iterator[None]:
    """Raises NotCompiled at the first of our kernels that the disk cache lacks."""
    with event.install_listener("numba:compile", _Refusal()):
        yield


def compile_in_parallel(work: Callable[[], object], report: Callable[[int, int], None]) -> None:
    """Fill the disk cache for `work`, which must pickle. `report` counts the modules done."""
    processes = min(usable_cores(), _MOST_PROCESSES)
    if processes < 2 or not (modules := in_child(_calls_of, work, compiled=False)):
        return
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(processes) as pool:
        folder, done = Path(name), -1
        children = [
            pool.submit(in_child, _compile, modules, folder, compiled=True)
            for _ in range(processes)
        ]
        while wait(children, timeout=0.2).not_done:
            if done < (done := len(list(folder.glob("*/done")))) < len(modules):
                report(done, len(modules))
    report(len(modules), len(modules))


def _calls_of(work: Callable[[], object]) -> dict[str, Calls]:
    """By module. Those with the most functions beneath them come first, as they take longest."""
    modules: dict[str, Calls] = {}
    beneath: dict[str, set[object]] = {}
    outermost: list[FrameType] = []

    def watch(frame: FrameType, happening: str, _: object) -> None:
        code = frame.f_code
        if happening == "call" and not outermost and code in jit.UNCOMPILED:
            arguments = (frame.f_locals[name] for name in code.co_varnames[: code.co_argcount])
            calls = modules.setdefault(frame.f_globals["__name__"], {})
            calls[code.co_name, tuple(map(numba.typeof, arguments))] = None
            outermost.append(frame)
        if happening == "call" and outermost:
            beneath.setdefault(outermost[0].f_globals["__name__"], set()).add(code)
        elif happening == "return" and outermost and frame is outermost[0]:
            outermost.clear()

    sys.setprofile(watch)
    try:
        work()
    finally:
        sys.setprofile(None)
    return dict(sorted(modules.items(), key=lambda item: -len(beneath[item[0]])))


def _compile(modules: dict[str, Calls], folder: Path) -> None:
    for module, calls in modules.items():
        try:
            (folder / module).mkdir()
        except FileExistsError:  # another process has taken it
            continue
        for name, types in calls:
            getattr(import_module(module), name).compile(types)
        (folder / module / "done").touch()
