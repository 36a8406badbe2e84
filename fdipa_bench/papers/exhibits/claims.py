"""A paper's claims, and how measurements turn into verdicts on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

PRINTED, REPAIRED = "as printed", "repaired"

_MOST, _HALF = 0.9, 0.5
BY_SHARE = (
    f"Reproduced if it holds on at least {_MOST:.0%} of the problems, "
    f"partly if on at least {_HALF:.0%}."
)


class Outcome(StrEnum):
    REPRODUCED = "reproduced"
    PARTLY = "partly"
    NOT_REPRODUCED = "not reproduced"
    NOT_TESTED = "not tested"


@dataclass(frozen=True)
class Ruling:
    """On one version of a method, from `tested` of the `problems` that the claim is about."""

    version: str
    outcome: Outcome
    evidence: str
    tested: int
    problems: int

    @classmethod
    def of(
        cls, version: str, outcome: Outcome, evidence: str, tested: int, problems: int
    ) -> "Ruling":
        """Without a single problem there is no verdict."""
        if not tested:
            outcome, evidence = Outcome.NOT_TESTED, "None of its problems was run."
        return cls(version, outcome, evidence, tested, problems)

    @property
    def grounds(self) -> str:
        if self.tested in (0, self.problems):
            return self.evidence
        return f"{self.evidence} Rests on a part: {self.tested} of {self.problems} problems."


@dataclass(frozen=True)
class Claim:
    text: str
    rule: str
    verdicts: Sequence[Ruling]

    def notes(self) -> list[str]:
        verdicts = [f"Ruling, {v.version}: {v.outcome}. {v.grounds}" for v in self.verdicts]
        return [f"Claim: {self.text}", f"Rule: {self.rule}", *verdicts]


def graded(reproduced: bool, partly: bool) -> Outcome:
    if reproduced:
        return Outcome.REPRODUCED
    return Outcome.PARTLY if partly else Outcome.NOT_REPRODUCED


def graded_share(part: float, whole: float) -> Outcome:
    share = round(part / whole, 9) if whole else 0.0
    return graded(share >= _MOST, share >= _HALF)


def by_share(version: str, holds: Sequence[bool], problems: int, more: str = "") -> Ruling:
    """`holds` has an entry for each problem that was run; `more` is further evidence."""
    evidence = f"Holds on {sum(holds)} of {len(holds)}. {more}".strip()
    outcome = graded_share(sum(holds), len(holds))
    return Ruling.of(version, outcome, evidence, len(holds), problems)
