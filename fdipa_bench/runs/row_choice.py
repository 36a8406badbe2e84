"""Chooses the rows of a finished run by instance and solver."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from ..errors import InputError, unknown_name
from .identity import find_label, labels_like, newest_by_label, same_settings
from .result import Result, with_solver


def chosen_rows(
    results: Sequence[Result], only: Sequence[str] = (), solvers: Sequence[str] = ()
) -> list[Result]:
    """A glob or a label that matches nothing is refused: a typo must not shrink a check."""
    solvers = [find_label(solver, results) for solver in solvers]
    for pattern in only:
        if not any(_matches(result, pattern) for result in results):
            names = {result.instance for result in results}
            raise InputError(f"--only matches nothing: {unknown_name('instance', pattern, names)}")
    return [result for result in results if _is_chosen(result, only, solvers)]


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
        """The chosen rows of both, the run's under the baseline's spelling of each solver."""
        labels = {find_label(old, baseline): new for old, new in self.rename}
        before = [
            replace(row, solver=labels[row.solver], solver_id="") if row.solver in labels else row
            for row in chosen_rows(baseline, self.only, self.solvers)
            if row.solver in labels or row.solver not in labels.values()
        ]
        wanted = {row.solver for row in before} if self.solvers else ()
        after = [row for row in _respelled(run, before) if _is_chosen(row, self.only, wanted)]
        if self.subset:
            present = {row.key for row in after}
            before = [row for row in before if row.key in present]
        return before, after


def _respelled(run: Sequence[Result], baseline: Sequence[Result]) -> list[Result]:
    """Of one solver's several rows for a problem the newest counts, or else one that failed."""
    theirs, ours = newest_by_label(baseline), newest_by_label(run)
    matched, unmatched = {}, set(ours)
    for label, speaker in theirs.items():
        labels = labels_like(speaker, ours, same_settings)
        if label in ours:
            labels = [each for each in labels if each == label or each not in theirs]
        unmatched -= set(labels)
        rows = (row for row in run if row.solver in labels)
        for row in sorted(rows, key=lambda row: (row.date, not row.solved)):
            matched[with_solver(row.key, label)] = replace(row, solver=label)
    return [*matched.values(), *(row for row in run if row.solver in unmatched)]
