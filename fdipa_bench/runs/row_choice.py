"""Chooses the rows of a finished run by instance and solver."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from ..errors import InputError, unknown_name
from .result import Result


def chosen_rows(
    results: Sequence[Result], only: Sequence[str] = (), solvers: Sequence[str] = ()
) -> list[Result]:
    """A glob or a label that matches nothing is refused: a typo must not shrink a check."""
    require_labels(solvers, results)
    for pattern in only:
        if not any(_matches(result, pattern) for result in results):
            names = {result.instance for result in results}
            raise InputError(f"--only matches nothing: {unknown_name('instance', pattern, names)}")
    return [result for result in results if _is_chosen(result, only, solvers)]


def require_labels(solvers: Collection[str], results: Sequence[Result]) -> None:
    labels = {result.solver for result in results}
    for solver in solvers:
        if solver not in labels:
            raise InputError(unknown_name("solver", solver, labels))


def _is_chosen(result: Result, only: Sequence[str], solvers: Collection[str]) -> bool:
    by_name = not only or any(_matches(result, pattern) for pattern in only)
    return by_name and (not solvers or result.solver in solvers)


def _matches(result: Result, pattern: str) -> bool:
    return name_matches(result.suite, result.instance, pattern)


def name_matches(suite: str, name: str, pattern: str) -> bool:
    """Whether an `--only` glob matches an instance, in any case. Only one with a / sees suites."""
    short = name.rpartition("/")[2]
    forms = (name, f"{suite}/{short}") if "/" in pattern else (short,)
    return any(fnmatchcase(form.lower(), pattern.lower()) for form in forms)


@dataclass(frozen=True, kw_only=True)
class Scope:
    """What a comparison covers. `rename` pairs a label of the baseline with one of the run."""

    only: Sequence[str] = ()
    solvers: Sequence[str] = ()
    subset: bool = False
    rename: Sequence[tuple[str, str]] = ()

    def rows(
        self, baseline: Sequence[Result], run: Sequence[Result]
    ) -> tuple[list[Result], list[Result]]:
        labels = dict(self.rename)
        require_labels(labels, baseline)
        before = [
            replace(row, solver=labels.get(row.solver, row.solver))
            for row in chosen_rows(baseline, self.only, self.solvers)
            if row.solver in labels or row.solver not in labels.values()
        ]
        wanted = {labels.get(solver, solver) for solver in self.solvers}
        after = [row for row in run if _is_chosen(row, self.only, wanted)]
        if self.subset:
            present = {(row.instance, row.solver) for row in after}
            before = [row for row in before if (row.instance, row.solver) in present]
        return before, after
