"""What a run says while it goes. All of it is on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache


def note(text: str) -> None:
    with suppress(OSError):  # a closed terminal is no reason to lose a run
        print(text, file=sys.stderr, flush=True)


@cache
def note_compiling() -> None:
    note("Compiling numerical kernels. This happens once and can take a minute.")


@contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[[str], None]]:
    """Yields a function to call with each finished item. Only a terminal shows the bar."""
    if not (total and sys.stderr and sys.stderr.isatty()):
        yield lambda item: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn(title),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    bar = progress.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=2,
    )
    with bar:
        task = bar.add_task("", total=total)
        yield lambda item: bar.update(task, advance=1, description=item[:50])
