"""Compares a run with a baseline."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..errors import InputError
from ..problems import Status
from .findings import (
    Finding,
    Pair,
    Tolerances,
    Untrusted,
    both_solved,
    mean_findings,
    pair_findings,
)
from .identity import bare_row, newest_by_label
from .orders import Tally, beyond_luck, solved_less_often, tallies
from .result import SOLVED_GAP, Result, relative_gap
from .staleness import doubts
from .store import Run
from .tolerance import (
    judged_at,
)

_FEWEST_FOR_A_MEAN = 5
_REFERENCE_FIELDS = ("reference", "uncertainty", "expected_status", "reference_kind")
ALL_PROBLEMS = "(all problems)"

Tallies = dict[tuple[str, str], tuple[Tally, Tally]]  # before and after, by instance and solver


@dataclass(frozen=True)
class Check:
    """One problem, or the mean over all, for one solver. It passes if it has no findings."""

    instance: str
    solver: str
    findings: list[Finding]


@dataclass(frozen=True)
class Comparison:
    """`pairs` has the baseline's rows, unless skipped both times; `extra` the run's other rows.

    `flips` has the problems that either side solves in some of their orders only.
    """

    pairs: list[Pair]
    extra: list[Result]
    checks: list[Check]
    flips: Tallies

    @property
    def passed(self) -> bool:
        return not any(check.findings for check in self.checks)

    def by_solver(self) -> dict[str, list[Pair]]:
        return _by_solver(self.pairs)


def trusted_rows(run: Run) -> list[Result]:
    """The run's rows, with an Untrusted one for each that can prove nothing about the solver."""
    rows, known = {result.key: result for result in run.results}, newest_by_label(run.results)
    for key, reason in doubts(run).items():
        sibling, order = known.get(key[1], bare_row(key[1])), sum(key[2:])
        old = rows.get(key) or replace(sibling, instance=key[0], permutation=order, checksum="")
        rows[key] = replace(
            Untrusted(**vars(old)), status=Status.SKIPPED, verified=False, message=reason
        )
    return list(rows.values())


def compare(
    baseline: Sequence[Result],
    run: Sequence[Result],
    limits: Tolerances,
    tolerance: float = SOLVED_GAP,
) -> Comparison:
    """Raises InputError if the baseline solves nothing, since then no check could fail."""
    if not any(result.solved for result in judged_at(baseline, tolerance)):
        raise InputError("nothing to compare: no chosen row of the baseline is a solved problem")
    unmatched = {result.key: result for result in run}
    pairs = [Pair(row, unmatched.pop(row.key, None)) for row in baseline]
    pairs = [_with_shared_reference(pair) for pair in pairs if pair.attempted]
    extra = [row for row in unmatched.values() if row.status != Status.SKIPPED]

    def checks_at(level: float) -> Iterator[Check]:
        return _checks(_judged(pairs, level), judged_at(extra, level), limits)

    checks = {(check.instance, check.solver): check for check in checks_at(tolerance)}
    for looser in _looser_than(tolerance):
        for check in checks_at(looser):
            strict = checks.get(key := (check.instance, check.solver))
            if check.findings and not (strict and strict.findings):
                checks[key] = check
    pairs = _judged(pairs, tolerance)
    solved = _tallies(pairs, judged_at(extra, tolerance))
    flips = {key: sides for key, sides in solved.items() if any(side.flips for side in sides)}
    return Comparison(pairs, extra, list(checks.values()), flips)


def _with_shared_reference(pair: Pair) -> Pair:
    """A row that has no reference takes the other's."""
    if pair.after is None or pair.files_differ:
        return pair
    return Pair(_referred(pair.before, pair.after), _referred(pair.after, pair.before))


def _referred(row: Result, other: Result) -> Result:
    says_more = other.reference is not None or (other.expected_status and not row.expected_status)
    if row.reference is not None or not says_more or row.status == Status.SKIPPED:
        return row
    known = {name: getattr(other, name) for name in _REFERENCE_FIELDS}
    referred = replace(row, gap=relative_gap(row.objective, other.reference), **known)
    if row.solved and not referred.solved:
        return replace(
            referred, message="verified, but it disagrees with the other row's reference"
        )
    return referred


def _looser_than(tolerance: float) -> list[float]:
    """The powers of ten up to the default: a strict gate must fail all that these do."""
    powers = (float(f"1e-{k}") for k in range(16, 0, -1))
    return [power for power in powers if tolerance < power <= SOLVED_GAP]


def _judged(pairs: Sequence[Pair], tolerance: float) -> list[Pair]:
    def judged(row: Result) -> Result:
        return judged_at([row], tolerance)[0]

    return [Pair(judged(pair.before), pair.after and judged(pair.after)) for pair in pairs]


def _tallies(pairs: Sequence[Pair], extra: Sequence[Result]) -> Tallies:
    """The orders that only the run has count too."""
    before = tallies(pair.before for pair in pairs)
    after = tallies([*(pair.after for pair in pairs if pair.after), *extra])
    return {key: (before[key], after[key]) for key in before if key in after}


def _checks(pairs: list[Pair], extra: Sequence[Result], limits: Tolerances) -> Iterator[Check]:
    solved = _tallies(pairs, extra)
    permuted = {key: sides for key, sides in solved.items() if max(s.orders for s in sides) > 1}
    problems: dict[tuple[str, str], list[Pair]] = {}
    for pair in pairs:
        problems.setdefault((pair.before.instance, pair.before.solver), []).append(pair)
    for key, orders in problems.items():
        found = [(pair, finding) for pair in orders for finding in pair_findings(pair, limits)]
        if key in permuted:
            yield Check(*key, [*beyond_luck(found, orders, *permuted[key])])
        else:
            yield Check(*key, list(dict.fromkeys(finding for _, finding in found)))
    for solver, own in _by_solver(pairs).items():
        findings = [*solved_less_often([s for key, s in permuted.items() if key[1] == solver])]
        if len({before.instance for before, _ in both_solved(own)}) >= _FEWEST_FOR_A_MEAN:
            yield Check(ALL_PROBLEMS, solver, [*findings, *mean_findings(own, limits)])
        elif findings:
            yield Check(ALL_PROBLEMS, solver, findings)


def _by_solver(pairs: Sequence[Pair]) -> dict[str, list[Pair]]:
    solvers = dict.fromkeys(pair.before.solver for pair in pairs)
    return {name: [pair for pair in pairs if pair.before.solver == name] for name in solvers}
