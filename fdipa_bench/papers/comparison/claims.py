"""A paper's claims, and how measurements turn into verdicts on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from ...report.table import Table, name_column

PUBLISHED, FAVOURABLE = "published", "most favourable"
PRINTED, REPAIRED = "as printed", "repaired"

_MOST, _HALF = 0.9, 0.5
BY_SHARE = (
    f"Reproduced if it holds on at least {_MOST:.0%} of the problems, "
    f"partly if on at least {_HALF:.0%}."
)
AGREES_BY_SHARE = BY_SHARE.replace("Reproduced", "It agrees")


class Outcome(StrEnum):
    REPRODUCED = "reproduced"
    PARTLY = "partly"
    NOT_REPRODUCED = "not reproduced"
    NOT_TESTED = "not tested"


Finding = tuple[Outcome, str, str]  # with its evidence and its figure

_CHECK_WORDS = {Outcome.REPRODUCED: "agrees", Outcome.NOT_REPRODUCED: "differs"}


@dataclass(frozen=True)
class Ruling:
    """On one version of a method, from `tested` of the `problems` that the claim is about.

    `figure` is the one number behind it, and `their_figure` the paper's on the same problems.
    """

    version: str
    outcome: Outcome
    evidence: str
    tested: int
    problems: int
    figure: str = ""
    their_figure: str = ""

    @classmethod
    def of(
        cls, version: str, outcome: Outcome, evidence: str, figure: str, tested: int, problems: int
    ) -> "Ruling":
        """Without a single problem there is no verdict."""
        if not tested:
            outcome, evidence, figure = Outcome.NOT_TESTED, "None of its problems was run.", ""
        return cls(version, outcome, evidence, tested, problems, figure)

    @property
    def is_control(self) -> bool:
        return self.version.startswith(PUBLISHED)

    @property
    def grounds(self) -> str:
        if self.tested in (0, self.problems):
            return self.evidence
        return f"{self.evidence} Rests on a part: {self.tested} of {self.problems} problems."


def no_control(problems: int) -> Ruling:
    evidence = "The source has no figures to apply the rule to."
    return Ruling(PUBLISHED, Outcome.NOT_TESTED, evidence, 0, problems)


@dataclass(frozen=True)
class Claim:
    """`source` has the authors' words and their place, and `tried` what we did in their favour.

    The pages show the version `closest`, which has `added` to the text, beside the figure that the
    paper has `stated`. A `check` grades a fit of ours, and is no verdict on the authors.
    """

    text: str
    rule: str
    verdicts: Sequence[Ruling]
    tried: str = ""
    source: str = ""
    check: bool = False
    closest: str = FAVOURABLE
    added: str = ""
    stated: str = ""
    place: str = ""  # in the paper, if that is not the label of its table

    @property
    def shown(self) -> Ruling | None:
        return next((each for each in self.verdicts if each.version == self.closest), None)

    def papers_figure(self, ruling: Ruling) -> str:
        """As stated, or else the control's on as many problems."""
        controls = [each for each in self.verdicts if each.is_control]
        same = (each.figure for each in controls if each.tested == ruling.tested)
        return ruling.their_figure or self.stated or next(same, "")

    @property
    def ordered(self) -> list[Ruling]:
        """The control first, then the closest version."""
        return sorted(
            self.verdicts,
            key=lambda each: (not each.is_control, each.version != self.closest),
        )

    def word(self, ruling: Ruling) -> str:
        return str(
            _CHECK_WORDS.get(ruling.outcome, ruling.outcome) if self.check else ruling.outcome
        )

    @property
    def title(self) -> str:
        return f"{'Check of our own fit' if self.check else 'Claim'}: {self.text}"

    def notes(self) -> list[str]:
        parts = {"As made": self.source, "Rule": self.rule, "Tried in their favour": self.tried}
        return [f"{title}: {text}" for title, text in parts.items() if text]

    def table(self) -> Table:
        headings = ("Version", "Finding" if self.check else "Verdict", "Evidence")
        rows = [[v.version, self.word(v), v.grounds] for v in self.ordered if not v.is_control]
        return Table(list(map(name_column, headings)), rows)


def graded(reproduced: bool, partly: bool) -> Outcome:
    if reproduced:
        return Outcome.REPRODUCED
    return Outcome.PARTLY if partly else Outcome.NOT_REPRODUCED


def graded_share(part: float, whole: float) -> Outcome:
    share = round(part / whole, 9) if whole else 0.0
    return graded(share >= _MOST, share >= _HALF)


def graded_count(
    holds: Sequence[bool | None], grade: Callable[[int, int], Outcome] = graded_share
) -> Finding:
    """None is a difference within timing noise. A verdict that turns on those is not given."""
    count, unclear = holds.count(True), holds.count(None)
    possible = {grade(count + more, len(holds)) for more in range(unclear + 1)}
    evidence = f"Holds on {count} of {len(holds)}"
    evidence += f"; timing noise hides it on {unclear}." if unclear else "."
    figure = f"{count} of {len(holds)}" + f"; {unclear} within noise" * bool(unclear)
    return possible.pop() if len(possible) == 1 else Outcome.NOT_TESTED, evidence, figure


def by_share(version: str, holds: Sequence[bool | None], problems: int, more: str = "") -> Ruling:
    """`holds` has an entry for each problem that was run; `more` is further evidence."""
    outcome, evidence, figure = graded_count(holds)
    return Ruling.of(version, outcome, f"{evidence} {more}".strip(), figure, len(holds), problems)
