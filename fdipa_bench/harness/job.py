"""What passes between the harness and its workers. All of it is plain, picklable data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..problems import Problem, Solution, Status
from ..runs.result import Key, Result, Trace, key_of
from ..solvers.interface import Solver
from ..solvers.registry import builtin_modules, plugin_file, split_function, split_spec
from ..suites import Instance
from .limits import Limits

if TYPE_CHECKING:
    from ..solvers.external import Program

GREETING = b"fdipa-bench worker\n"
END_OF_OUTPUT = b"\0fdipa-bench: end of output\0"
_LONGEST_MESSAGE = 600


class Phase(StrEnum):
    """What a worker is doing. Only `SOLVING` runs against the time limit."""

    LOADING = "loading the solver"
    READING = "reading"
    SOLVING = "solving"
    VERIFYING = "verifying"


@dataclass(frozen=True)
class SolverSource:
    """Enough to load a solver in another process.

    A plug-in's path is relative to `folder`. For a machine that cannot see that folder, `shipped`
    holds the solver's files, a plug-in's own first. For error messages, `origin` is the config
    file and line that named the solver, and `others` are the names of the config's programs.
    `function` is a solver that was given as an object, pickled if it has to travel. `alias` is a
    name that the user gave it.
    """

    spec: str
    folder: Path = field(default_factory=Path.cwd)
    program: "Program | None" = None
    shipped: Mapping[str, bytes] = field(default_factory=dict)
    origin: tuple[Path, int | None] | None = None
    others: tuple[str, ...] = ()
    function: Callable[..., Any] | Solver | bytes | None = None
    alias: str = ""

    @property
    def label(self) -> str:
        """What its rows call it."""
        return self.alias or self.spec

    @property
    def name(self) -> str:
        return split_spec(self.spec)[0]

    @property
    def is_built_in(self) -> bool:
        return self.name in builtin_modules()

    @property
    def is_plugin(self) -> bool:
        """Whether it is a user's Python code."""
        return not self.is_built_in and self.program is None

    @property
    def is_file(self) -> bool:
        return split_function(self.name)[0].endswith(".py")

    @property
    def file(self) -> Path | None:
        """The source of a plug-in that is named by its file or its module."""
        file = plugin_file(self.name, self.folder)
        return file and file.resolve()

    @property
    def home(self) -> Path:
        """The folder from which a row names the files that the solver read."""
        return self.file.parent if self.file else self.folder.resolve()


@dataclass(frozen=True)
class Check:
    """Asks a worker to load a solver and its options, and whether its files are unchanged."""

    source: SolverSource


@dataclass(frozen=True, kw_only=True)
class Description:
    """What a worker found when it loaded a solver. `missing` says how to install it.

    `changed` holds the options that are not at their defaults.
    """

    kinds: tuple[str, ...]
    missing: str | None = None
    version: str = ""
    code: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    changed: Mapping[str, Any] = field(default_factory=dict)

    def refusal(self, kind: str | None) -> str:
        """Why the solver cannot take a problem of this kind; empty if it can."""
        if kind is not None and kind not in self.kinds:
            return f"this solver does not take an {kind.upper()}"
        return f"not installed: {self.missing}" if self.missing else ""


@dataclass(frozen=True, kw_only=True)
class Job:
    """One solve. The problem is `problem` if that is given, else in `shipped` or at `path`.

    `keep_solution` asks for the solution itself, and `solution_file` for it as a file's content.
    `provenance` holds further fields of the row.
    """

    instance: Instance
    source: SolverSource
    limits: Limits = field(default_factory=Limits)
    permutation: int = 0
    path: Path | None = None
    shipped: bytes | None = None
    problem: Problem | None = None
    reader: str = "native"
    checksum: str = ""
    fingerprint: str = ""
    keep_solution: bool = False
    solution_file: bool = False
    provenance: Mapping[str, Any] = field(default_factory=dict)

    @property
    def key(self) -> Key:
        return key_of(self.instance.name, self.source.label, self.permutation)

    def result(self, status: Status, message: str = "", **measured: Any) -> Result:
        """This job's row: what was known beforehand, with what was measured."""
        instance = self.instance
        known: dict[str, Any] = {
            "instance": instance.name,
            "solver": self.source.label,
            "solver_spec": self.source.spec if self.source.label != self.source.spec else "",
            "permutation": self.permutation,
            "reference": instance.reference,
            "suite": instance.suite,
            "kind": instance.kind or "",
            "rows": instance.rows,
            "columns": instance.columns,
            "nonzeros": instance.nonzeros,
            "expected_status": instance.status,
            "uncertainty": instance.uncertainty,
            "time_limit": self.limits.time_limit,
            "checksum": self.checksum,
            "fingerprint": self.fingerprint,
            "reference_kind": instance.reference_kind,
            "threads": self.limits.threads,
            "repeats": self.limits.repeats,
            "memory_limit": self.limits.memory_limit,
            "reader": self.reader,
            **self.provenance,
        }
        return Result(status=status, message=one_line(message), **(known | measured))

    def timed_out(self, seconds: float) -> Result:
        message = f"stopped at the time limit of {self.limits.time_limit:g} s"
        return self.result(Status.TIME_LIMIT, message, seconds=seconds)


@dataclass(frozen=True)
class Answer:
    """The outcome of one solve: its row, the solver's solution, its trace and what it printed."""

    result: Result
    solution: Solution | None = None
    trace: Trace = field(default_factory=list)
    output: str = ""
    solution_file: bytes = field(default=b"", repr=False)
    row_names: tuple[str, ...] = field(default=(), repr=False)
    column_names: tuple[str, ...] = field(default=(), repr=False)

    def x_by_name(self) -> dict[str, float]:
        """An LP's values, by the names of its columns."""
        return self._by_name("x", self.column_names)

    def y_by_name(self) -> dict[str, float]:
        """An LP's multipliers, by the names of its rows."""
        return self._by_name("y", self.row_names)

    def _by_name(self, part: str, names: tuple[str, ...]) -> dict[str, float]:
        if (values := getattr(self.solution, part, None)) is None:
            raise InputError(f"the answer has no {part}; its status is {self.result.status}")
        if len(set(names)) != values.size:
            raise InputError(f"the problem has no distinct name for each entry of {part}")
        return dict(zip(names, values.ravel().tolist(), strict=True))


def one_line(text: str) -> str:
    """Text that is safe in a cell of a table, whatever a solver put in it."""
    if not (visible := text[: 4 * _LONGEST_MESSAGE]).isprintable():
        visible = "".join(c if c.isprintable() else " " for c in visible)
    line = " ".join(visible.split())
    return line if len(line) <= _LONGEST_MESSAGE else line[:_LONGEST_MESSAGE] + "..."
