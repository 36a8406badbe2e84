"""What a run says while it goes. All of it is on standard error."""

import math
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from time import monotonic
from typing import Any

_SECONDS_BETWEEN_LINES = 30.0

Display = Callable[[int, str], None]  # is told how many items are done, and which are under way
_compiling: list[tuple[ExitStack, Display]] = []


def note(text: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):  # a closed terminal is no reason to lose a run
            print(text, file=sys.stderr, flush=True)


@cache
def note_compiling() -> None:
    note("Compiling numerical kernels. This happens once and can take a minute.")


def show_compiled(done: int, total: int) -> None:
    """The bar opens at the first report, and closes at the last."""
    if not _compiling:
        stack = ExitStack()
        _compiling.append((stack, stack.enter_context(_display("Compiling", total))))
    _compiling[0][1](done, "")
    if done == total:
        _compiling.pop()[0].close()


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
    with _display(title, total) as display:
        yield Progress(display)


@contextmanager
def showing_countdown(title: str, seconds: float | None) -> Iterator[Callable[[str], None]]:
    """For work with no known end: the bar shows how much of its time limit is used."""
    began, total = monotonic(), math.ceil(seconds) if seconds else None
    if sys.stderr and sys.stderr.isatty():
        with _bar(title, total) as display:
            yield lambda state: display(int(monotonic() - began), state)
    else:
        yield _now_and_then(title)


def _display(title: str, total: int) -> AbstractContextManager[Display]:
    """A bar on a terminal. Anywhere else, such as in a CI log, a line now and then."""
    on_terminal = total and sys.stderr and sys.stderr.isatty()
    return _bar(title, total) if on_terminal else nullcontext(_lines(title, total))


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
    bars = _bars()
    task = bars.add_task("", total=total, title=title)
    bars.start()
    try:
        yield lambda done, under_way: bars.update(task, completed=done, description=under_way)
    finally:
        if len(bars.tasks) == 1:
            bars.stop()
            _bars.cache_clear()
        bars.remove_task(task)


@cache
def _bars() -> Any:
    """A terminal has room for one live display, so all bars share it."""
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    rest_of_line = Column(ratio=1, no_wrap=True)
    return progress.Progress(
        progress.TextColumn("{task.fields[title]}"),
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
