"""A paper is a list of exhibits: tables and figures, each with the claims that it supports."""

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
class Exhibit:
    """`label` is the paper's own, such as "Table 4.1", where it has one."""

    label: str
    content: Table | Plot
    claims: Sequence[Claim] = ()

    @property
    def stem(self) -> str:
        return self.label.lower().replace(" ", "-").replace(".", "-")

    @property
    def caption(self) -> str:
        return f"{self.label}. {self.content.caption}"

    def quoting(self, *sources: str) -> "Exhibit":
        """With the authors' words for its first claims, in order."""
        quoted = [replace(c, source=s) for c, s in zip(self.claims, sources, strict=False)]
        return replace(self, claims=[*quoted, *self.claims[len(quoted) :]])

    @property
    def claim_notes(self) -> list[str]:
        return [note for claim in self.claims for note in claim.notes()]


@dataclass(frozen=True)
class Paper:
    citation: str
    experiments: Sequence[Experiment]
    exhibits: Callable[[Measurements], Sequence[Exhibit]]
