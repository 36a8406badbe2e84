"""The runs behind a table: a config in `configs/papers/`, and what came of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..harness.planning.config import Config, load_config
from ..harness.planning.plan import Task, limits_of
from ..report.lineup import attempted
from ..runs.result import Result
from ..runs.store import Run
from ..shipped_files import shipped_folder
from ..solvers.registry import with_options
from ..suites import Instance, resolve

Series = Mapping[str, Result]  # one solver's results, by problem
Plan = dict[str, dict[str, Task]]  # the tasks, by the solver's name in the config and by problem


@dataclass(frozen=True)
class Experiment:
    """The tables take the config's solvers by their names: VERSION, or VERSION: VARIANT.

    `options` gives those that a paper chose for each problem. `large` names a config whose targets
    run only with --full, and `generate` writes further problems into a folder.
    """

    config: str
    options: Callable[[str], Mapping[str, str]] = lambda problem: {}
    large: str | None = None
    generate: Callable[[Path], Sequence[Instance]] = lambda folder: ()

    def plan(self, folder: Path, full: bool) -> Plan:
        config = _read(self.config)
        values = config.values
        parts = [([*self.generate(folder), *_instances(values)], limits_of(values), "")]
        if self.large is not None:
            large, skip = _read(self.large).values, "" if full else "large; run it with --full"
            parts.append((_instances(large), limits_of(large), skip))
        return {
            name: {
                each.bare_name: Task(
                    each, with_options(solver, self.options(each.bare_name)), limits, skip
                )
                for instances, limits, skip in parts
                for each in instances
            }
            for name, solver in config.names.items()
        }


@dataclass(frozen=True)
class ExperimentRows:
    """`series` holds the problems that --only chose, and `problems` counts them all."""

    series: Mapping[str, Series]
    problems: int
    run: Run
    instances: Mapping[str, Instance]
    mirror: str | PathLike[str] | None

    @property
    def chosen(self) -> list[str]:
        return list(next(iter(self.series.values())))

    @property
    def versions(self) -> dict[str, Series]:
        """The solvers whose names have no variant."""
        return {name: series for name, series in self.series.items() if ": " not in name}

    def variants(self, *names: str) -> dict[str, list[Series]]:
        """For each version, these variants of it."""
        versions = dict.fromkeys(name.partition(": ")[0] for name in self.series)
        return {each: [self.series[f"{each}: {name}"] for name in names] for each in versions}


def ran(series: Series) -> dict[str, Result]:
    return {problem: result for problem, result in series.items() if attempted(result)}


def both_ran(first: Series, second: Series) -> list[tuple[Result, Result]]:
    others = ran(second)
    return [(result, others[name]) for name, result in ran(first).items() if name in others]


def detail(result: Result, name: str) -> float | None:
    value = result.details.get(name)
    return value if isinstance(value, int | float) else None


def _read(config: str) -> Config:
    return load_config(shipped_folder("configs") / "papers" / f"{config}.toml")


def _instances(values: Mapping[str, Any]) -> list[Instance]:
    """An SDP goes by its full name, since Netlib has a qap8 too and both share a run folder."""
    found = resolve(values["targets"])
    return [replace(each, name=each.target) if each.kind == "sdp" else each for each in found]
