"""Runs a solver that is a program, with the clock on only while it solves."""

import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from .interface import Observer

LOG = "output.log"
_LARGEST_LOG = 256 * 2**20
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "JULIA_NUM_THREADS",
)
# A moment is noticed within this share of the time waited so far, or the shortest pause.
_PRECISION = 0.002
_SHORTEST_PAUSE, _LONGEST_PAUSE = 2e-4, 0.05

Moment = Callable[[], bool]


class ProgramFailed(Exception):
    """The program gave no answer. The text says why."""


class Appearance:
    """The moment at which `text` is in a file that is still being written."""

    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text = path, text.encode()
        self._searched, self._found = 0, False

    def __call__(self) -> bool:
        if not self._found and self._path.exists() and self._path.stat().st_size > self._searched:
            with self._path.open("rb") as file:
                file.seek(max(self._searched - len(self._text), 0))
                self._found = self._text in file.read()
                self._searched = file.tell()
        return self._found


@dataclass(frozen=True)
class TimedSpan:
    """The part of a program's life that counts: by default, all of it.

    `answered` shows that the solve is over, if `closes` may not.
    """

    opens: Moment = lambda: True
    closes: Moment = lambda: False
    answered: Moment = lambda: False


@dataclass(frozen=True)
class Ending:
    """`seconds` is the whole life of the process, with its start-up, reading and writing."""

    code: int
    seconds: float
    output: str

    def describe(self) -> str:
        """How the program ended, and its last words."""
        if self.code < 0:
            how = f"was killed by signal {-self.code} ({signal.strsignal(-self.code)})"
        else:
            how = f"exited with status {self.code}"
        last = self.output[-2000:].strip().rpartition("\n")[2].strip()[:300]
        return f"{how}: {last}" if last else how


def thread_variables(threads: int) -> dict[str, str]:
    """The environment that holds a new process's numerical libraries to so many threads."""
    return dict.fromkeys(_THREAD_VARIABLES, str(threads))


@contextmanager
def work_folder(observer: Observer) -> Iterator[Path]:
    """A temporary folder, made and removed off the clock."""
    with observer.untimed():
        folder = TemporaryDirectory(prefix="fdipa-bench-", ignore_cleanup_errors=True)
    try:
        yield Path(folder.name)
    finally:
        with observer.untimed():
            folder.cleanup()


def run_program(
    arguments: Sequence[str], folder: Path, span: TimedSpan, observer: Observer
) -> Ending:
    """Run in `folder`, without a shell. All that the program prints goes to `folder / LOG`.

    The time that counts always holds the whole span, however late a busy machine lets us look.
    It runs from the last look at which the span was not yet open. If the solve was over before
    we saw it open, as when a program does not flush its output, it runs from the program's start.
    """
    log = folder / LOG
    environment = os.environ | thread_variables(observer.threads)
    with ExitStack() as cleanup:
        with observer.untimed():
            began = time.perf_counter()
            process = subprocess.Popen(
                arguments,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=cleanup.enter_context(log.open("wb")),
                stderr=subprocess.STDOUT,
            )
            cleanup.callback(process.wait)
            cleanup.callback(process.kill)
            not_yet_open = _wait_for(span.opens, process, log) or began
        observer.add_seconds(time.perf_counter() - not_yet_open)
        if span.closes() or span.answered() or process.poll() is not None:
            observer.add_seconds(not_yet_open - began)
        _wait_for(span.closes, process, log)
        with observer.untimed():
            _wait_for(lambda: False, process, log)
            seconds = time.perf_counter() - began
            output = log.read_text(encoding="utf-8", errors="replace")
    return Ending(process.returncode, seconds, output)


def _wait_for(moment: Moment, process: subprocess.Popen[bytes], log: Path) -> float | None:
    """Returns the last time at which the moment was known not to have come."""
    began = looked = time.perf_counter()
    not_yet = None
    while process.poll() is None and not moment():
        not_yet = looked
        if log.stat().st_size > _LARGEST_LOG:
            raise ProgramFailed(f"the program printed more than {_LARGEST_LOG >> 20} MiB")
        waited = time.perf_counter() - began
        time.sleep(min(max(_PRECISION * waited, _SHORTEST_PAUSE), _LONGEST_PAUSE))
        looked = time.perf_counter()
    return not_yet
