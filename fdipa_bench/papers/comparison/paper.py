"""A paper is a list of tables and figures, each with the claims that it supports."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ...report.table import Table
from ..experiment import Experiment, ExperimentRows
from .claims import Claim

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Measurements = Mapping[Experiment, ExperimentRows]


@dataclass(frozen=True)
class Plot:
    """`draw` returns None if there is nothing to show. `data` goes beside the figure as CSV."""

    caption: str
    draw: Callable[[], "Figure | None"]
    data: Table | None = None


@dataclass(frozen=True)
class TableOrFigure:
    """`label` is the paper's own, such as "Table 4.1", where it has one.

    A table's `content` has every version. The pages show `beside` in its place, under the line of
    `result`. One that the paper lacks may be put `aside`, behind a link.
    """

    label: str
    content: Table | Plot
    claims: Sequence[Claim] = ()
    beside: Table | None = None
    result: str = ""
    aside: bool = False

    @property
    def table(self) -> Table:
        assert isinstance(self.content, Table)
        return self.beside or self.content

    @property
    def has_versions(self) -> bool:
        return bool(self.claims or self.beside)

    @property
    def stem(self) -> str:
        return self.label.lower().replace(" ", "-").replace(".", "-")

    @property
    def caption(self) -> str:
        return f"{self.label}. {self.content.caption}"

    def quoting(self, *sources: str) -> "TableOrFigure":
        """With the authors' words for its first claims, in order."""
        quoted = [replace(c, source=s) for c, s in zip(self.claims, sources, strict=False)]
        return replace(self, claims=[*quoted, *self.claims[len(quoted) :]])


@dataclass(frozen=True)
class Paper:
    authors: str
    citation: str
    experiments: Sequence[Experiment]
    tables_and_figures: Callable[[Measurements], Sequence[TableOrFigure]]
