"""Makes a run again from its folder alone. Each row says what to solve, and under which limits."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import InputError
from ..problems import Status
from ..runs.identity import spelling
from ..runs.result import Result
from ..runs.store import Run, stored_facts
from ..solvers.registry import is_own_solver
from ..suites import Instance
from .environment import usable_cores
from .job import SolverSource, one_line
from .kept_solvers import KeptSolver, kept_solver
from .planning.config import Config
from .planning.plan import Task, limits_of, plan_settings
from .progress import note
from .recheck import stored_instance
from .runner import run_plan
from .worker.reading import checksum

# A peer's own options can name a file to write, a library to load or a server to call.
_REACHING_OUT = re.compile(
    r"(?i)file|path|dir$|folder|lib$|exec|server|pool$|manager|host|url|param|write|read_"
)


class Rerun:
    """Making one only reads the folder. `hazards` lists what `run` would take on trust."""

    def __init__(self, old: Run) -> None:
        self._old = old
        self._rows = [row for row in old.results if row.status != Status.SKIPPED]
        if not self._rows:
            raise InputError("this run solved nothing, so there is nothing to run again", old.path)
        labels = dict.fromkeys(row.solver for row in self._rows)
        self._solvers = {
            label: kept_solver(old, (row for row in self._rows if row.solver == label))
            for label in labels
        }

    @property
    def hazards(self) -> list[str]:
        found = ((label, _hazard(kept)) for label, kept in self._solvers.items())
        return [_visible(f"{label}: {hazard}") for label, hazard in found if hazard]

    def run(self, out: Path, flags: Config) -> Run:
        if out.exists() and out.samefile(self._old.path):
            raise InputError("--out must be another folder than the run's own", out)
        config = self._config().overridden(**flags.values)
        tasks = self._tasks(config.values.get("prove", False))
        with TemporaryDirectory() as scratch:
            sources = {}
            for number, (label, kept) in enumerate(self._solvers.items()):
                sources[label] = kept.restored(Path(scratch, str(number)))
                for name in kept.lacking:
                    note(one_line(f"warning: {label} read {name}, which the folder does not hold"))
            try:
                return run_plan(tasks, out, replace(plan_settings(config), sources=sources))
            except InputError:  # most often a package is missing here
                for label, version in {r.solver: r.solver_version for r in self._rows}.items():
                    if version:
                        note(one_line(f"The run had {label} {version}."))
                raise

    def _config(self) -> Config:
        settings = stored_facts(self._old.manifest, "config")
        reader, jobs = Counter((row.reader, row.jobs) for row in self._rows).most_common(1)[0][0]
        try:
            return Config().overridden(
                reader=reader or None,
                jobs=min(jobs, usable_cores()) if jobs else None,
                keep_solutions=settings.get("keep_solutions"),
                prove=settings.get("prove"),
            )
        except InputError as fault:
            raise InputError(fault.cause, self._old.path) from None

    def _tasks(self, prove: bool) -> list[Task]:
        instances: dict[str, tuple[Instance, str]] = {}
        for row in sorted(self._rows, key=lambda row: row.date, reverse=True):
            if row.instance not in instances:
                instances[row.instance] = self._instance(row, prove)
        tasks = []
        for row in self._rows:
            limits = ("time_limit", "memory_limit", "threads", "repeats")
            given = Config().overridden(**{name: getattr(row, name) for name in limits}).values
            instance, skip = instances[row.instance]
            tasks.append(Task(instance, row.solver, limits_of(given), skip, False, row.permutation))
        return tasks

    def _instance(self, row: Result, prove: bool) -> tuple[Instance, str]:
        """With the reason to skip it, if it cannot be had."""
        instance = replace(stored_instance(row, self._old.path), name=row.instance)
        if instance.path is None:
            return instance, ""
        instance = replace(instance, kind=row.kind or None)
        if prove and instance.reference_kind == "proved":
            instance = Instance(name=instance.name, kind=instance.kind, path=instance.path)
        is_kept = row.checksum and checksum(instance) == row.checksum
        return instance, "" if is_kept else "the run folder holds no sound copy of this problem"


def _hazard(kept: KeptSolver) -> str:
    source = kept.source
    files = f", with {', '.join([*source.shipped, *kept.data])}" if source.shipped else ""
    if source.program is not None:
        values = source.program.options | spelling(source.spec).options
        where = f", where {', '.join(f'{k}={v}' for k, v in values.items())}" * bool(values)
        return f"the command {shlex.join(source.program.command)}{where}{files}"
    if source.function is not None:
        return "a pickled Python function"
    if not source.is_built_in:
        return f"the Python code {source.spec}{files or ', as it is found on this machine'}"
    return f"options that may reach outside the solver, in {source.spec}" * _reaches_out(source)


def _reaches_out(source: SolverSource) -> bool:
    return not is_own_solver(source.spec) and any(
        isinstance(value, str)
        and value not in ("true", "false")
        and (_REACHING_OUT.search(key) or not re.fullmatch(r"[\w+-]*", value))
        for key, value in spelling(source.spec).options.items()
    )


def _visible(text: str) -> str:
    """Whole, and with no character that could hide a part of it on a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def differences(old: Run, new: Run) -> list[tuple[str, str, str]]:
    """What is not as it was: its name, and its value then and now."""
    then, now = (dict(_conditions(run, new.results)) for run in (old, new))
    return [
        (name, then[name], now[name]) for name in then if now.get(name, then[name]) != then[name]
    ]


def _conditions(run: Run, scope: Sequence[Result]) -> Iterator[tuple[str, str]]:
    environment = stored_facts(run.manifest, "environment")
    yield from ((name, str(text)) for name, text in stored_facts(environment, "versions").items())
    for name in ("system", "cpu", "cores"):
        if name in environment:
            yield name, str(environment[name])
    if isinstance(blas := environment.get("blas"), list):
        facts = ("internal_api", "version", "architecture")
        libraries = (each for each in blas if isinstance(each, dict))
        yield "BLAS", ", ".join(" ".join(str(each.get(f)) for f in facts) for each in libraries)
    keys = {row.key for row in scope if row.status != Status.SKIPPED}
    seen: dict[str, dict[str, None]] = {}
    for row in (row for row in run.results if row.key in keys and row.date):
        of_row = {
            "jobs": row.jobs,
            f"{row.solver}: version": row.solver_version,
            f"{row.solver}: code": row.solver_code,
            f"{row.instance}: file": row.checksum[:16],
            f"{row.instance}: reference": row.reference,
        }
        for name, value in of_row.items():
            seen.setdefault(name, {})[str(value)] = None
    yield from ((name, ", ".join(values)) for name, values in seen.items())
    for label in stored_facts(run.manifest, "solvers"):
        options = stored_facts(run.manifest, "solvers", label, "options")
        yield from ((f"{label}: {key}", str(value)) for key, value in options.items())
