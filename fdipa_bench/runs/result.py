"""One row of a run: what a solver claimed for an instance, and what that was worth."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ..problems import Status

FORMAT_VERSION = 3
# Version 3 adds rows in other orders, which earlier releases would take for the file's own. All
# else is still written as version 2, so that those releases can read it.
UNPERMUTED_VERSION = 2
SOLVED_GAP = 1e-6
ACCURATE_GAP = 1e-8

Detail = float | int | str | bool | None
Key = tuple[str, str] | tuple[str, str, int]  # instance, solver and any permutation but 0
Trace = list[dict[str, float]]

_CERTIFICATES = (Status.INFEASIBLE, Status.UNBOUNDED)
CLAIMS = (Status.OPTIMAL, *_CERTIFICATES)


@dataclass(frozen=True, kw_only=True)
class Result:
    """`status` is the solver's claim; `verified` and the residuals are the verifier's.

    Unknown is None. `details` holds the solver's own counts and the verifier's further measures.
    `checksum` is the instance's SHA-256, and `fingerprint` sums up what the row is known to depend
    on, but for its limits. The fields from `date` on say when, where and by what it was made.
    If `solver` is a name that the user gave, `solver_spec` is what it stands for.
    """

    instance: str
    solver: str
    status: Status
    objective: float | None = None
    reference: float | None = None
    gap: float | None = None
    verified: bool = False
    iterations: int | None = None
    phase1_iterations: int | None = None
    cg_iterations: int | None = None
    seconds: float | None = None
    primal_residual: float | None = None
    dual_residual: float | None = None
    duality_gap: float | None = None
    suite: str = ""
    kind: str = ""
    rows: int | None = None
    columns: int | None = None
    nonzeros: int | None = None
    expected_status: Status | None = None
    uncertainty: float | None = None
    time_limit: float | None = None
    message: str = ""
    warnings: str = ""
    details: Mapping[str, Detail] = field(default_factory=dict)
    checksum: str = ""
    fingerprint: str = ""
    reference_kind: str = ""
    date: str = ""
    machine: str = ""
    threads: int | None = None
    jobs: int | None = None
    repeats: int | None = None
    load: float | None = None
    memory_limit: int | None = None
    worker_memory: int | None = None
    reader: str = ""
    software: str = ""
    solver_id: str = ""
    solver_version: str = ""
    solver_commit: str = ""
    solver_code: str = ""
    solver_data: str = ""
    solver_spec: str = ""
    permutation: int = 0

    @property
    def key(self) -> Key:
        return key_of(self.instance, self.solver, self.permutation)

    @property
    def spec(self) -> str:
        """The solver with its options, whether or not it has a name."""
        return self.solver_spec or self.solver

    @property
    def solved(self) -> bool:
        """Verified, and within 1e-6 (or its own uncertainty) of the reference if there is one."""
        return self.agrees_within(SOLVED_GAP)

    @property
    def accurate(self) -> bool:
        """Solved, and within 1e-8 (or its own uncertainty) of the reference.

        An optimum with no reference is accurate when its three residuals are within 1e-8.
        """
        if self.reference is None and self.status not in _CERTIFICATES:
            residuals = (self.primal_residual, self.dual_residual, self.duality_gap)
            return self.solved and all(r is not None and r <= ACCURATE_GAP for r in residuals)
        return self.agrees_within(ACCURATE_GAP)

    @property
    def claim(self) -> Status:
        """What the row says of the problem, if it is verified. A point speaks for an optimum."""
        return self.status if self.status in _CERTIFICATES else Status.OPTIMAL

    @property
    def false_claim(self) -> bool:
        """The solver claimed an optimum or a certificate, and the problem is not solved."""
        return self.status in CLAIMS and not self.solved

    @property
    def doubtful(self) -> bool:
        """Verified, but too ill-conditioned for that to settle it, and nothing else has."""
        return self.verified and self.details.get("doubtful") is True

    @property
    def total_iterations(self) -> int | None:
        """Iterations with phase I added back, as comparisons between solvers count them."""
        if self.iterations is None:
            return None
        return self.iterations + (self.phase1_iterations or 0)

    def as_dict(self) -> dict[str, Any]:
        """The fields of `results.csv` and `solve --json`, as values that strict JSON can hold."""
        values = {each.name: _plain(getattr(self, each.name)) for each in fields(self)}
        values |= {"solved": self.solved, "format_version": version_for([self.key])}
        return {name: values[name] for name in COLUMNS}

    def agrees_within(self, tolerance: float) -> bool:
        """Verified, with the known status, and this near to the reference if there is one."""
        if not self.verified or self.status in (Status.ERROR, Status.SKIPPED):
            return False
        if self.expected_status not in (None, self.claim):
            return False
        if self.reference is None:
            return True
        return self.gap is not None and self.gap <= max(tolerance, self.uncertainty or 0.0)


def key_of(instance: str, solver: str, permutation: int = 0) -> Key:
    return (instance, solver, permutation) if permutation else (instance, solver)


def with_solver(key: Key, solver: str) -> Key:
    return key_of(key[0], solver, *key[2:])


def case_of(key: Key) -> str:
    """A problem in one order, as people read it."""
    return f"{key[0]} [order {key[2]}]" if len(key) == 3 else key[0]


def version_for(keys: Iterable[Key]) -> int:
    return FORMAT_VERSION if any(len(key) == 3 for key in keys) else UNPERMUTED_VERSION


def relative_gap(objective: float | None, reference: float | None) -> float | None:
    if objective is None or reference is None:
        return None
    return abs(objective - reference) / (1 + abs(reference))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value.value if isinstance(value, Status) else value


_FIELDS = tuple(each.name for each in fields(Result))
CONTRACT_COLUMNS = _FIELDS[: _FIELDS.index("suite")]
VERSION_1_FIELDS = _FIELDS[: _FIELDS.index("reference_kind")]
COLUMNS = (*CONTRACT_COLUMNS, "solved", *_FIELDS[len(CONTRACT_COLUMNS) :], "format_version")
