"""Proves a reference for each instance that has none."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from ...problems import Status
from ...proofs import Outcome, Subject, read_subject
from ...proofs.referee import holds_only_by_rounding
from ...runs.result import SOLVED_GAP
from ...runs.store import proof_path
from ...suites import Instance
from ..progress import note, showing_progress
from ..referee import kept_or_proved
from ..worker.reading import checksum

_ROUNDING = 1e-15


def with_proved_references(
    paths: Mapping[Instance, Path | None], limits: Mapping[Instance, float | None], folder: Path
) -> dict[Instance, Instance]:
    """The instances that gain a reference or a status. Their proofs are kept in `folder`."""
    wanted = [instance for instance in paths if not instance.has_reference]
    proved = {}
    with showing_progress("Proving", len(wanted)) as progress:
        for instance in wanted:
            progress.start(instance.name)
            try:
                with warnings.catch_warnings(action="ignore"):  # the rows will give them
                    subject = read_subject(instance, paths[instance])
                    file = proof_path(folder, checksum(instance, paths[instance]))
                    proved[instance] = _proved(instance, subject, limits[instance], file)
            except InputError as fault:
                note(f"warning: no reference is proved for {instance.name}: {fault}")
            progress.finish(instance.name)
    return proved


def _proved(instance: Instance, subject: Subject, limit: float | None, file: Path) -> Instance:
    outcome = kept_or_proved(subject, limit, file, lambda kept: with_reference(instance, kept))
    if holds_only_by_rounding(subject.problem, outcome):
        raise InputError(f"it is {outcome.proved}, but only by the rounding of its data")
    return with_reference(instance, outcome)


def with_reference(instance: Instance, outcome: Outcome) -> Instance:
    """Raises InputError for bounds so wide that they would loosen the meaning of solved."""
    known = replace(instance, reference_kind="proved")
    if outcome.proved in (Status.INFEASIBLE, Status.UNBOUNDED):
        return replace(known, status=Status(outcome.proved))
    lower, upper = outcome.lower, outcome.upper
    if lower is None or upper is None:
        raise InputError(outcome.reason or "a bound on one side is missing")
    reference = lower / 2 + upper / 2 if outcome.exact is None else float(outcome.exact)
    uncertainty = max((upper / 2 - lower / 2) / (1 + abs(reference)), _ROUNDING)
    if uncertainty > SOLVED_GAP:
        raise InputError(f"its optimum is known only to lie between {lower!r} and {upper!r}")
    return replace(known, status=Status.OPTIMAL, reference=reference, uncertainty=uncertainty)
