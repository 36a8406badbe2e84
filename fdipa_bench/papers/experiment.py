"""The runs behind a table: a config in `configs/papers/`, and what came of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..harness.planning.config import load_config
from ..harness.planning.plan import Task, limits_of
from ..report.lineup import attempted
from ..runs.result import Result
from ..runs.store import Run
from ..shipped_files import shipped_folder
from ..solvers.registry import with_options
from ..suites import Instance, resolve

Series = Mapping[str, Result]  # one solver's results, by problem
Plan = list[dict[str, Task]]  # for each solver of the config, its tasks by problem


@dataclass(frozen=True)
class Experiment:
    """The tables take the config's solvers by their position.

    `options` gives those that a paper chose for each problem. `large` names a config whose targets
    run only with --full, and `generate` writes further problems into a folder.
    """

    config: str
    options: Callable[[str], Mapping[str, str]] = lambda problem: {}
    large: str | None = None
    generate: Callable[[Path], Sequence[Instance]] = lambda folder: ()

    def plan(self, folder: Path, full: bool) -> Plan:
        values = _read(self.config)
        parts = [([*self.generate(folder), *_instances(values)], limits_of(values), "")]
        if self.large is not None:
            large, skip = _read(self.large), "" if full else "large; run it with --full"
            parts.append((_instances(large), limits_of(large), skip))
        return [
            {
                each.bare_name: Task(
                    each, with_options(solver, self.options(each.bare_name)), limits, skip
                )
                for instances, limits, skip in parts
                for each in instances
            }
            for solver in values["solvers"]
        ]


@dataclass(frozen=True)
class ExperimentRows:
    """`series` holds the problems that --only chose, and `problems` counts them all."""

    series: Sequence[Series]
    problems: int
    run: Run
    instances: Mapping[str, Instance]
    mirror: str | PathLike[str] | None

    @property
    def chosen(self) -> list[str]:
        return list(self.series[0])

    def versions(self, *names: str) -> dict[str, Series]:
        return dict(zip(names, self.series, strict=True))

    def pairs(self, *names: str) -> dict[str, tuple[Series, Series]]:
        """For a config that lists two solvers for each version."""
        pairs = zip(self.series[::2], self.series[1::2], strict=True)
        return dict(zip(names, pairs, strict=True))


def ran(series: Series) -> dict[str, Result]:
    return {problem: result for problem, result in series.items() if attempted(result)}


def both_ran(first: Series, second: Series) -> list[tuple[Result, Result]]:
    others = ran(second)
    return [(result, others[name]) for name, result in ran(first).items() if name in others]


def detail(result: Result, name: str) -> float | None:
    value = result.details.get(name)
    return value if isinstance(value, int | float) else None


def _read(config: str) -> Mapping[str, Any]:
    return load_config(shipped_folder("configs") / "papers" / f"{config}.toml").values


def _instances(values: Mapping[str, Any]) -> list[Instance]:
    """An SDP goes by its full name, since Netlib has a qap8 too and both share a run folder."""
    found = resolve(values["targets"])
    return [replace(each, name=each.target) if each.kind == "sdp" else each for each in found]
