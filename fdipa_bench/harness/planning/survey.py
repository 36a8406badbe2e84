"""From tasks to jobs, given the solvers and the environment as the workers see them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...runs.result import Key
from ...suites import Instance, unavailable_message
from ..job import Description, Job, SolverSource
from ..progress import note
from ..worker.reading import checksum
from ..worker.source_code import code_digest, imported_files, module_file
from .availability import locate_all
from .plan import Settings, Task
from .provenance import commits, solver_id
from .reuse import fingerprint

Paths = Mapping[Instance, Path | None]


@dataclass(frozen=True)
class Survey:
    sources: Mapping[str, SolverSource]
    solvers: Mapping[str, Description]
    environment: dict[str, Any]
    slots: int  # how many solves run at once

    def located(self, tasks: Sequence[Task], settings: Settings) -> tuple[list[Task], Paths]:
        """The tasks that give a row, each with any reason to skip it, and the files they need."""
        distinct: dict[Key, Task] = {}
        for task in tasks:
            solver, kind = self.solvers[task.solver], task.instance.kind
            if not task.optional or kind in solver.kinds:
                skip = solver.refusal(kind) or task.skip
                distinct.setdefault(task.key, replace(task, skip=skip))
        needed = (task.instance for task in distinct.values() if not task.skip)
        paths, missing = locate_all(needed, settings.mirror)
        if missing:
            message = unavailable_message(list(missing.values()))
            if not paths:
                raise InputError(message)
            note(f"warning: {message}")
        reasons = {instance: fault.reason for instance, fault in missing.items()}
        skipping = (
            replace(t, skip=t.skip or reasons.get(t.instance, "")) for t in distinct.values()
        )
        return list(skipping), paths

    def jobs(self, tasks: Sequence[Task], paths: Paths, settings: Settings) -> list[Job]:
        checksums = {
            each: checksum(each, paths.get(each)) for each in {task.instance for task in tasks}
        }
        judges = imported_files(module_file(f"fdipa_bench.{name}") for name in ("suites", "verify"))
        common = [code_digest(judges), self.environment["versions"], settings.reader]
        provenance, jobs = self._provenance(), []
        for task in tasks:
            job = Job(
                instance=task.instance,
                source=self.sources[task.solver],
                limits=task.limits,
                permutation=task.permutation,
                path=paths.get(task.instance),
                reader=settings.reader,
                checksum=checksums[task.instance],
                solution_file=settings.keep_solutions,
                provenance=provenance[task.solver],
            )
            jobs.append(
                replace(job, fingerprint=fingerprint(job, self.solvers[task.solver], common))
            )
        return jobs

    def facts(
        self, jobs: Sequence[Job], settings: Settings, recipes: Mapping[str, dict[str, Any]]
    ) -> dict[str, Any]:
        """For the manifest. Suites may have different time limits, and this is the longest.

        `recipes` say, by label, how to make each solver again.
        """
        limits = max((job.limits for job in jobs), key=lambda each: each.time_limit or float("inf"))
        return {
            "environment": self.environment,
            "config": {
                "targets": list(dict.fromkeys(job.instance.name for job in jobs)),
                "solvers": {label: source.spec for label, source in self.sources.items()},
                "permutations": 1 + max(job.permutation for job in jobs),
                "keep_solutions": settings.keep_solutions,
                "prove": settings.prove,
            },
            "limits": asdict(limits),
            "jobs": self.slots,
            "reader": jobs[0].reader,
            "solvers": {
                label: {"version": solver.version, "code": solver.code, "options": solver.options}
                | recipes[label]
                for label, solver in self.solvers.items()
            },
            "instances": {job.instance.name: job.checksum for job in jobs},
        }

    def _provenance(self) -> dict[str, dict[str, Any]]:
        """By label, the fields that all of a solver's rows have in common."""
        date = datetime.now(UTC).isoformat(timespec="milliseconds")
        software = ", ".join(" ".join(pair) for pair in self.environment["versions"].items())
        commit = commits(list(self.sources.values()))
        return {
            label: {
                "date": date,
                "jobs": self.slots,
                "software": software,
                "solver_id": solver_id(self.sources[label], solver),
                "solver_version": solver.version,
                "solver_commit": commit[self.sources[label].spec],
                "solver_code": solver.code,
            }
            for label, solver in self.solvers.items()
        }
