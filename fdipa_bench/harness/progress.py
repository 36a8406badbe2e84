"""What a run says while it goes. All of it is on standard error."""

import math
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from time import monotonic

_SECONDS_BETWEEN_LINES = 30.0

Display = Callable[[int, str], None]  # is told how many items are done, and which are under way


def note(text: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):  # a closed terminal is no reason to lose a run
            print(text, file=sys.stderr, flush=True)


@cache
def note_compiling() -> None:
    note("Compiling numerical kernels. This happens once and can take a minute.")


class Progress:
    """Counts items. Any thread may report to it."""

    def __init__(self, display: Display) -> None:
        self._display, self._done, self._lock = display, 0, threading.Lock()
        self._under_way: list[str] = []

    def start(self, item: str) -> None:
        with self._lock:
            self._under_way.append(item)
            self._display(self._done, ", ".join(self._under_way))

    def finish(self, item: str) -> None:
        with self._lock:
            self._under_way.remove(item)
            self._done += 1
            self._display(self._done, ", ".join(self._under_way))


@contextmanager
def showing_progress(title: str, total: int) -> Iterator[Progress]:
    """A bar on a terminal. Anywhere else, such as in a CI log, a line now and then."""
    if total and sys.stderr and sys.stderr.isatty():
        with _bar(title, total) as display:
            yield Progress(display)
    else:
        yield Progress(_lines(title, total))


@contextmanager
def showing_countdown(title: str, seconds: float | None) -> Iterator[Callable[[str], None]]:
    """For work with no known end: the bar shows how much of its time limit is used."""
    began, total = monotonic(), math.ceil(seconds) if seconds else None
    if sys.stderr and sys.stderr.isatty():
        with _bar(title, total) as display:
            yield lambda state: display(int(monotonic() - began), state)
    else:
        yield _now_and_then(title)


def _lines(title: str, total: int) -> Display:
    line = _now_and_then(title)
    return lambda done, _: line(f"{done} of {total} done")


def _now_and_then(title: str) -> Callable[[str], None]:
    shown_at = monotonic()

    def display(state: str) -> None:
        nonlocal shown_at
        if monotonic() - shown_at >= _SECONDS_BETWEEN_LINES:
            shown_at = monotonic()
            note(f"{title}: {state}")

    return display


@contextmanager
def _bar(title: str, total: int | None) -> Iterator[Display]:
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    rest_of_line = Column(ratio=1, no_wrap=True)
    bar = progress.Progress(
        progress.TextColumn(title),
        progress.BarColumn(bar_width=20),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False, table_column=rest_of_line),
        console=Console(stderr=True),
        transient=True,
        expand=True,
        redirect_stdout=False,
        refresh_per_second=2,
    )
    with bar:
        task = bar.add_task("", total=total)
        yield lambda done, under_way: bar.update(task, completed=done, description=under_way)
