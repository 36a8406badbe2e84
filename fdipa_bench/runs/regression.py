"""Compares a run with a baseline. The margins allow for rounding that differs between CPUs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import geometric_mean

from ..errors import InputError
from ..problems import Status
from ..stats import SIGNIFICANCE, sign_test
from .identity import bare_row, newest_by_label
from .orders import Tally, flips_more_often, is_lost, tallies
from .result import SOLVED_GAP, Result, relative_gap
from .staleness import NOT_RUN, doubts
from .store import Run
from .tolerance import (
    FALSE_CLAIM,
    INACCURATE,
    NARROW_MISS,
    claim_fault,
    judged_at,
    least_tolerance,
    tolerance_of,
)

# An error under its floor is never a regression: one iteration more or less moves it that far.
_GAP_FLOOR, _RESIDUAL_FLOOR = 2e-8, 2e-7
_SPARE_ITERATIONS, _SPARE_MEAN_ITERATIONS, _SPARE_SECONDS = 3, 1, 0.05
# Rounding moves CG steps more than iterations, so they get a multiple of the iterations' margins.
_CG_LEEWAY = 3
_FEWEST_FOR_A_MEAN = 5
_REFERENCE_FIELDS = ("reference", "uncertainty", "expected_status", "reference_kind")
_CLAIM_FAULTS = ("", INACCURATE, FALSE_CLAIM)  # each worse than the last
ALL_PROBLEMS = "(all problems)"
_NEVER_LUCK = ("missing", "outdated", "answer")

Tallies = dict[tuple[str, str], tuple[Tally, Tally]]  # before and after, by instance and solver


@dataclass(frozen=True, kw_only=True)
class Tolerances:
    """Growth as a fraction of the baseline, but `accuracy` is a factor. No `time`, no check."""

    iterations: float = 0.3
    mean_iterations: float = 0.1
    accuracy: float = 20.0
    time: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not value >= 0:
                raise InputError(f"the {name.replace('_', ' ')} tolerance must be 0 or more")


@dataclass(frozen=True)
class Finding:
    """`kind` is for programs. People read `word`, if there is one."""

    kind: str
    text: str
    word: str = ""


@dataclass(frozen=True, kw_only=True)
class Untrusted(Result):
    """Stands for a solve that a run still lacks, or for a row that is out of date."""


@dataclass(frozen=True)
class Check:
    """One problem, or the mean over all, for one solver. It passes if it has no findings."""

    instance: str
    solver: str
    findings: list[Finding]


@dataclass(frozen=True)
class Pair:
    before: Result
    after: Result | None

    @property
    def attempted(self) -> bool:
        return any(row and row.status != Status.SKIPPED for row in (self.before, self.after))

    @property
    def solved_after(self) -> bool:
        return self.after is not None and self.after.solved

    @property
    def files_differ(self) -> bool:
        return len({row.checksum for row in (self.before, self.after) if row} - {""}) > 1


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
        found = [(pair, finding) for pair in orders for finding in _findings(pair, limits)]
        if key in permuted:
            yield Check(*key, [*_beyond_luck(found, orders, *permuted[key])])
        else:
            yield Check(*key, list(dict.fromkeys(finding for _, finding in found)))
    for solver, own in _by_solver(pairs).items():
        findings = [*_solved_less_often([s for key, s in permuted.items() if key[1] == solver])]
        if len({before.instance for before, _ in both_solved(own)}) >= _FEWEST_FOR_A_MEAN:
            yield Check(ALL_PROBLEMS, solver, [*findings, *_mean_findings(own, limits)])
        elif findings:
            yield Check(ALL_PROBLEMS, solver, findings)


def _beyond_luck(
    found: Sequence[tuple[Pair, Finding]], orders: Sequence[Pair], before: Tally, after: Tally
) -> Iterator[Finding]:
    """Of the findings in a problem's orders, those that the choice of order cannot explain."""
    failures = [pair.after for pair in orders if pair.after and not pair.after.solved]
    change = f"solved in {before} orders before, and in {after} now"
    if is_lost(before, after):
        yield Finding("lost", "; ".join([change, *map(_outcome, failures[:1])]))
    elif flips_more_often(before, after):
        yield Finding("flips", change)
    was_false = any(claim_fault(pair.before) == FALSE_CLAIM for pair in orders)
    kinds: dict[tuple[str, str], dict[int, Finding]] = {}
    for pair, finding in found:
        kinds.setdefault((finding.kind, finding.word), {}).setdefault(
            pair.before.permutation, finding
        )
    for (kind, word), by_order in kinds.items():
        if kind in ("lost", FALSE_CLAIM):
            stands = word == FALSE_CLAIM and not was_false
        else:
            stands = kind in _NEVER_LUCK or 2 * len(by_order) > len(both_solved(orders))
        if stands:
            order, finding = next(iter(by_order.items()))
            where = f"in {len(by_order)} of {len(orders)} orders; in order {order}"
            yield replace(finding, text=f"{where}, {finding.text}")


def _solved_less_often(problems: Sequence[tuple[Tally, Tally]]) -> Iterator[Finding]:
    """No one flip fails, but many in one direction do."""
    worse = sum(after.share < before.share for before, after in problems)
    better = sum(after.share > before.share for before, after in problems)
    if worse > better and sign_test(better, worse) <= SIGNIFICANCE:
        yield Finding("flips", f"{worse} problems are solved in fewer orders, and {better} in more")


def _by_solver(pairs: Sequence[Pair]) -> dict[str, list[Pair]]:
    solvers = dict.fromkeys(pair.before.solver for pair in pairs)
    return {name: [pair for pair in pairs if pair.before.solver == name] for name in solvers}


def both_solved(pairs: Sequence[Pair]) -> list[tuple[Result, Result]]:
    return [(p.before, p.after) for p in pairs if p.before.solved and p.after and p.after.solved]


def mean_costs(pairs: Sequence[Pair], field: str) -> tuple[float, float] | None:
    """Geometric means of a count or of "seconds", before and after, where both solved."""
    shift = _SPARE_SECONDS if field == "seconds" else 1.0
    costs = [
        (getattr(before, field), getattr(after, field)) for before, after in both_solved(pairs)
    ]
    known = [cost for cost in costs if None not in cost]
    if not known:
        return None
    before, after = (geometric_mean(v + shift for v in side) for side in zip(*known, strict=True))
    return before - shift, after - shift


def _findings(pair: Pair, limits: Tolerances) -> Iterator[Finding]:
    before, after = pair.before, pair.after
    # A near miss may come and go with rounding, but it must not turn into no answer at all.
    answered = before.solved or least_tolerance(before) <= NARROW_MISS * SOLVED_GAP
    if isinstance(after, Untrusted):
        if answered:
            yield Finding("missing" if after.message == NOT_RUN else "outdated", after.message)
    elif after is None or after.status == Status.SKIPPED:
        if answered:
            yield Finding("missing", f"skipped: {after.message}" if after else "not in the run")
    elif _CLAIM_FAULTS.index(claim_fault(after)) > _CLAIM_FAULTS.index(claim_fault(before)):
        yield Finding(FALSE_CLAIM, _outcome(after), claim_fault(after))
    elif not after.solved:
        if before.solved or (answered and math.isinf(least_tolerance(after))):
            yield Finding("lost", _outcome(after))
    elif before.solved:
        if not pair.files_differ:
            yield from _answer_findings(before, after)
        yield from _accuracy_findings(before, after, limits.accuracy)
        costs = before.total_iterations, after.total_iterations
        yield from _growth("iterations", *costs, limits.iterations, _SPARE_ITERATIONS)
        steps = before.cg_iterations, after.cg_iterations
        yield from _cg_growth("CG steps", *steps, limits.iterations)
        yield from _growth("seconds", before.seconds, after.seconds, limits.time, _SPARE_SECONDS)


def _mean_findings(pairs: Sequence[Pair], limits: Tolerances) -> Iterator[Finding]:
    if means := mean_costs(pairs, "total_iterations"):
        yield from _growth(
            "mean iterations", *means, limits.mean_iterations, _SPARE_MEAN_ITERATIONS
        )
    if means := mean_costs(pairs, "cg_iterations"):
        yield from _cg_growth("mean CG steps", *means, limits.mean_iterations)
    if means := mean_costs(pairs, "seconds"):
        yield from _growth("mean seconds", *means, limits.time, _SPARE_SECONDS / 10)


def _answer_findings(before: Result, after: Result) -> Iterator[Finding]:
    """Of two answers that are further apart than both their margins, one is wrong."""
    margin = sum(
        max(SOLVED_GAP, tolerance_of(row), row.uncertainty or 0.0) for row in (before, after)
    )
    change = relative_gap(after.objective, before.objective) or 0.0
    if before.claim != after.claim:
        yield Finding("answer", f"from {before.claim} to {after.claim}")
    elif before.claim == Status.OPTIMAL and change > margin:
        yield Finding("answer", f"from {before.objective:.10g} to {after.objective:.10g}")


def _outcome(result: Result) -> str:
    return (
        f"{result.status}: {result.message}" if result.message else f"{result.status}, not solved"
    )


def _growth(
    kind: str, before: float | None, after: float | None, tolerance: float | None, spare: float
) -> Iterator[Finding]:
    if before is None or tolerance is None or math.isinf(tolerance):
        return
    limit = before * (1 + tolerance) + spare
    if after is None:
        yield Finding(kind, f"{before:.4g} before, not reported now")
    elif after > limit:
        yield Finding(kind, f"from {before:.4g} to {after:.4g}, past the limit of {limit:.4g}")


def _cg_growth(
    kind: str, before: float | None, after: float | None, tolerance: float
) -> Iterator[Finding]:
    """A solver that no longer counts CG steps may well take none."""
    return _growth(kind, before, after or 0, _CG_LEEWAY * tolerance, _CG_LEEWAY * _SPARE_ITERATIONS)


def _accuracy_findings(before: Result, after: Result, factor: float) -> Iterator[Finding]:
    errors = {
        "gap": (before.gap, after.gap, max(_GAP_FLOOR, after.uncertainty or 0.0)),
        "largest residual": (_largest_residual(before), _largest_residual(after), _RESIDUAL_FLOOR),
    }
    accepted = tolerance_of(after) if tolerance_of(after) > SOLVED_GAP else 0.0
    for name, (old, new, floor) in errors.items():
        if old is None or new is None:
            continue
        if new > max(floor, accepted, factor * max(old, 1e-300)):
            yield Finding("accuracy", f"{name} from {old:.1e} to {new:.1e}")


def _largest_residual(result: Result) -> float | None:
    residuals = result.primal_residual, result.dual_residual, result.duality_gap
    return max((residual for residual in residuals if residual is not None), default=None)
