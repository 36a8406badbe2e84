"""One part of a report, apart from its format."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Item:
    """A table, a plot, a sentence or several. `name` goes into file names, and CSV shows `data`.

    A plot is drawn only if the output can hold it, and may turn out to have nothing to show.
    """

    section: str
    name: str
    table: Table | None = None
    data: Table | None = None
    draw: Callable[[], "Figure | None"] = lambda: None
    caption: str = ""
    sentence: str = ""
