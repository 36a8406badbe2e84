"""Compares a run with a baseline. The margins allow for rounding that differs between CPUs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import geometric_mean

from ..errors import InputError
from ..problems import Status
from .identity import bare_row, newest_by_label
from .result import SOLVED_GAP, Result
from .staleness import NOT_RUN, doubts
from .store import Run
from .tolerance import FALSE_CLAIM, INACCURATE, claim_fault, tolerance_of

# An error under its floor is never a regression: one iteration more or less moves it that far.
_GAP_FLOOR, _RESIDUAL_FLOOR = 2e-8, 2e-7
_SPARE_ITERATIONS, _SPARE_MEAN_ITERATIONS, _SPARE_SECONDS = 3, 1, 0.05
_FEWEST_FOR_A_MEAN = 5
_CLAIM_FAULTS = ("", INACCURATE, FALSE_CLAIM)  # each worse than the last
ALL_PROBLEMS = "(all problems)"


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
class Doubtful(Result):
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


@dataclass(frozen=True)
class Comparison:
    """`pairs` has the baseline's rows, unless skipped both times; `extra` the run's other rows."""

    pairs: list[Pair]
    extra: list[Result]
    checks: list[Check]

    @property
    def passed(self) -> bool:
        return not any(check.findings for check in self.checks)

    def by_solver(self) -> dict[str, list[Pair]]:
        solvers = dict.fromkeys(pair.before.solver for pair in self.pairs)
        return {
            name: [pair for pair in self.pairs if pair.before.solver == name] for name in solvers
        }


def trusted_rows(run: Run) -> list[Result]:
    """The run's rows, with a Doubtful one for each that can prove nothing about the solver."""
    rows, known = {result.key: result for result in run.results}, newest_by_label(run.results)
    for (name, label), reason in doubts(run).items():
        sibling = known.get(label, bare_row(label))
        old = rows.get((name, label)) or replace(sibling, instance=name, checksum="")
        rows[name, label] = replace(
            Doubtful(**vars(old)), status=Status.SKIPPED, verified=False, message=reason
        )
    return list(rows.values())


def compare(baseline: Sequence[Result], run: Sequence[Result], limits: Tolerances) -> Comparison:
    """Raises InputError if the baseline solves nothing, since then no check could fail."""
    if not any(result.solved for result in baseline):
        raise InputError("nothing to compare: no chosen row of the baseline is a solved problem")
    unmatched = {(result.instance, result.solver): result for result in run}
    pairs = [Pair(row, unmatched.pop((row.instance, row.solver), None)) for row in baseline]
    pairs = [pair for pair in pairs if pair.attempted]
    extra = [row for row in unmatched.values() if row.status != Status.SKIPPED]
    checks = [Check(p.before.instance, p.before.solver, [*_findings(p, limits)]) for p in pairs]
    comparison = Comparison(pairs, extra, checks)
    for solver, own in comparison.by_solver().items():
        if len(both_solved(own)) >= _FEWEST_FOR_A_MEAN:
            checks.append(Check(ALL_PROBLEMS, solver, [*_mean_findings(own, limits)]))
    return comparison


def both_solved(pairs: Sequence[Pair]) -> list[tuple[Result, Result]]:
    return [(p.before, p.after) for p in pairs if p.before.solved and p.after and p.after.solved]


def mean_costs(pairs: Sequence[Pair], field: str) -> tuple[float, float] | None:
    """Geometric means of "total_iterations" or "seconds", before and after, where both solved."""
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
    if isinstance(after, Doubtful):
        if before.solved:
            yield Finding("missing" if after.message == NOT_RUN else "outdated", after.message)
    elif after is None or after.status == Status.SKIPPED:
        if before.solved:
            yield Finding("missing", f"skipped: {after.message}" if after else "not in the run")
    elif _CLAIM_FAULTS.index(claim_fault(after)) > _CLAIM_FAULTS.index(claim_fault(before)):
        yield Finding(FALSE_CLAIM, _outcome(after), claim_fault(after))
    elif before.solved and not after.solved:
        yield Finding("lost", _outcome(after))
    elif before.solved:
        yield from _accuracy_findings(before, after, limits.accuracy)
        costs = before.total_iterations, after.total_iterations
        yield from _growth("iterations", *costs, limits.iterations, _SPARE_ITERATIONS)
        yield from _growth("seconds", before.seconds, after.seconds, limits.time, _SPARE_SECONDS)


def _mean_findings(pairs: Sequence[Pair], limits: Tolerances) -> Iterator[Finding]:
    if means := mean_costs(pairs, "total_iterations"):
        yield from _growth(
            "mean iterations", *means, limits.mean_iterations, _SPARE_MEAN_ITERATIONS
        )
    if means := mean_costs(pairs, "seconds"):
        yield from _growth("mean seconds", *means, limits.time, _SPARE_SECONDS / 10)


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
