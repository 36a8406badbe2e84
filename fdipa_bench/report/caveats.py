"""What a reader must know before trusting the figures of a run."""

from collections.abc import Sequence

from ..runs.result import SOLVED_GAP, Key, Result, case_of
from ..runs.staleness import NOT_REPLACED, NOT_RUN, OTHER_VERSION, doubts
from ..runs.store import Run
from ..runs.tolerance import early_rows
from .lineup import Merged, attempted
from .table import counted, some_of

_MOST_NAMES = 10
_WORDING = {
    NOT_RUN: "is unfinished, with {} missing: {}. Repeat its command to finish it.",
    NOT_REPLACED: "holds {} that a later command set out to replace, but did not: {}.",
    OTHER_VERSION: "mixes versions of a solver, with {} from an earlier version: {}.",
}


def run_caveats(run: Run, name: str = "") -> list[str]:
    found = doubts(run)
    keys = {reason: [key for key in found if found[key] == reason] for reason in _WORDING}
    return [
        f"{name or f'The run {run.name}'} "
        + _WORDING[why].format(counted(len(of), "row"), listed(of))
        for why, of in keys.items()
        if of
    ]


def merge_caveats(merged: Merged) -> list[str]:
    """Runs on different problems add up under one label, whatever version each had."""
    latest: dict[str, dict[int, tuple[str, ...]]] = {}
    for row in sorted(filter(attempted, merged.results), key=lambda row: row.date):
        run = merged.origins[row.key][0]
        latest.setdefault(row.solver, {})[id(run)] = (
            row.solver_version,
            row.solver_code,
            row.solver_spec,
        )
    return [
        f"The runs had different versions of {solver}, whose rows are added up here."
        for solver, versions in latest.items()
        if len(set(versions.values())) > 1
    ]


def tolerance_caveats(results: Sequence[Result], tolerance: float) -> list[str]:
    measured, unmeasured = early_rows(results) if tolerance != SOLVED_GAP else (0, 0)
    caveats = []
    if measured:
        caveats.append(
            f"The verifier's largest error is not stored for {counted(measured, 'row')}, as in "
            "the first release. The stored residuals stand in for it, so a check that the verifier "
            "has gained since does not apply; solve again to have it."
        )
    if unmeasured:
        caveats.append(
            f"No measures are stored for {counted(unmeasured, 'verified row')}. Such a row is "
            "known to hold to 1e-6, and counts as not solved at any tighter tolerance."
        )
    return caveats


def listed(keys: Sequence[Key]) -> str:
    return some_of([f"{case_of(key)} ({key[1]})" for key in keys], _MOST_NAMES)
