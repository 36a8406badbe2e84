"""Shrinks a problem while one solver fails on it in the same way, and another solves it."""

import math
import re
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

from ..errors import InputError
from ..formats import write_problem
from ..formats.text import replacing
from ..problems import Problem, Status
from ..problems.facts import problem_size
from ..runs.best_iterate import split_message
from ..runs.result import SOLVED_GAP, Result, relative_gap
from ..runs.tolerance import claim_fault
from ..shrinking import Case, shrink
from ..suites import Instance
from .execution.supervisor import Cancelled, Supervisor
from .job import Answer, Job, SolverSource
from .progress import showing_countdown
from .referee import refereed

# Tried in turn, until one solves the problem as given.
SECOND_SOLVERS = {
    "lp": ("fdipa-centred", "highs-simplex", "mehrotra"),
    "sdp": ("fdipa-sdp-centred", "clarabel", "csdp", "fdipa-sdp"),
}
_NUMBER = re.compile(r"(?<![A-Za-z_])(?<!, line )(?<!\d)[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_DISAGREES = "a verified answer that the second solver's contradicts"


@dataclass
class Best:
    """The smallest problem so far, which is on disk, with both solvers' rows for it."""

    case: Case
    failure: Result
    second: Result
    trials: int = 0
    ended: str = "time limit"


def shrink_failure(
    job: Job, problem: Problem, others: Sequence[SolverSource], out: Path, limit: float | None
) -> Best:
    """`job` has the failing solver and the limits of one solve. Ctrl-C leaves `out` sound."""
    with TemporaryDirectory() as folder, closing(Supervisor()) as supervisor:
        trials = _Trials(job, supervisor, Path(folder, out.name), out)
        best = trials.begin(problem, others)
        deadline = monotonic() + (limit or math.inf)
        supervisor.cancelled = lambda: monotonic() > deadline
        with showing_countdown("Shrinking", limit) as show, suppress(Cancelled):

            def test(candidate: Problem) -> Case | None:
                rows, columns, nonzeros = problem_size(best.case.problem)
                show(f"{rows} × {columns} with {nonzeros} nonzeros, after {best.trials} trials")
                if supervisor.cancelled():
                    raise Cancelled
                return trials.test(candidate, best)

            shrink(best.case, test)
            best.ended = "no single further change keeps the failure"
        return best


class _Trials:
    """Each candidate is solved from the very file that would be kept."""

    def __init__(self, job: Job, supervisor: Supervisor, draft: Path, out: Path) -> None:
        self._job, self._supervisor, self._draft, self._out = job, supervisor, draft, out
        self._second = job.source

    def begin(self, problem: Problem, others: Sequence[SolverSource]) -> Best:
        given, solver = self._job.instance, self._job.source
        if reason := self._supervisor.describe(solver, self._job.limits).refusal(problem.kind):
            raise InputError(f"solver {solver.label}: {reason}")
        job = self._written(problem, 0)
        known = ("status", "reference", "uncertainty", "reference_kind")
        job = replace(job, instance=replace(job.instance, **{n: getattr(given, n) for n in known}))
        failure, outcomes = self._solve(job, solver).result, []
        if failure.solved and given.has_reference:
            raise InputError(f"{solver.label} solves {given.name}, so there is nothing to shrink")
        for source in others:
            self._supervisor.describe(source, job.limits)
            if (answer := self._solve(job, source)).result.solved:
                break
            outcomes.append(f"{source.label}: {answer.result.status}")
        else:
            cause = f"no second solver solves {given.name} ({', '.join(outcomes)})"
            raise InputError(f"{cause}; name one with --against")
        if not _manner(failure, answer.result):
            raise InputError(f"{solver.label} solves {given.name}, so there is nothing to shrink")
        self._second = source
        self._keep()
        return Best(_case(problem, answer), failure, answer.result)

    def test(self, candidate: Problem, best: Best) -> Case | None:
        best.trials += 1
        wanted = _manner(best.failure, best.second)
        try:
            job = self._written(candidate, best.trials)
            failure = self._solve(job, self._job.source).result
            if (_DISAGREES if failure.verified else _manner(failure, best.second)) != wanted:
                return None
            answer = self._solve(job, self._second)
        except InputError:  # the format cannot hold this candidate
            return None
        # Many a method stalls on an infeasible problem, but that would be another failure.
        alike = failure.status == Status.ERROR or answer.result.claim == best.second.claim
        if not (answer.result.verified and alike and _manner(failure, answer.result) == wanted):
            return None
        self._keep()
        best.case, best.failure, best.second = _case(candidate, answer), failure, answer.result
        return best.case

    def _written(self, problem: Problem, number: int) -> Job:
        write_problem(problem, self._draft)
        instance = Instance(name=self._out.name, kind=problem.kind, path=self._draft)
        # The number keeps a worker from taking this file for the last one that it read.
        return Job(
            instance=instance,
            source=self._job.source,
            limits=self._job.limits,
            path=self._draft,
            checksum=str(number),
            keep_solution=True,
        )

    def _solve(self, job: Job, source: SolverSource) -> Answer:
        answer = self._supervisor.solve(job := replace(job, source=source))
        return replace(answer, result=refereed([answer.result], job)[0])

    def _keep(self) -> None:
        with replacing(self._out) as file:
            file.write_bytes(self._draft.read_bytes())


def _case(problem: Problem, answer: Answer) -> Case:
    x = answer.solution.x if answer.solution and answer.result.claim != Status.INFEASIBLE else None
    return Case(problem, x if x is not None and x.shape == problem.c.shape else None)


def _manner(row: Result, second: Result) -> str:
    """What two failures of the same kind have in common; empty for no failure."""
    if row.verified:
        gap = relative_gap(row.objective, second.objective) if row.claim == Status.OPTIMAL else 0
        return _DISAGREES * (row.claim != second.claim or (gap or 0.0) > 2 * SOLVED_GAP)
    if row.status == Status.ERROR:
        return _NUMBER.sub("#", split_message(row.message)[0]) or row.status
    return f"{row.status} {claim_fault(row)}"
