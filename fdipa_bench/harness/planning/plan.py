"""From a config to the list of solves. What the user leaves open, each suite's config decides."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import cache, partial
from os import PathLike
from typing import Any

from ...errors import InputError
from ...runs.result import Key, key_of
from ...shipped_files import shipped_folder
from ...solvers.registry import DEFAULT_SOLVERS
from ...suites import Instance, resolve
from ..job import SolverSource
from ..limits import Limits
from .availability import counted_nonzeros, narrowed
from .config import Config, load_config

DEFAULT_TIME_LIMIT = 600.0


@dataclass(frozen=True)
class Task:
    """An instance in one order, and a solver's label.

    With `skip`, the solve is not run and its row gives that reason, unless the folder holds a
    result already. An `optional` task gives no row if its solver is of the wrong kind.
    """

    instance: Instance
    solver: str
    limits: Limits = field(default_factory=lambda: Limits(time_limit=DEFAULT_TIME_LIMIT))
    skip: str = ""
    optional: bool = False
    permutation: int = 0

    @property
    def key(self) -> Key:
        return key_of(self.instance.name, self.solver, self.permutation)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How a plan is run. `jobs` defaults to what the cores allow.

    `fresh` reuses no result, and `reuse` even those of a user's solver.
    `sources` holds a config's own solvers by label; any other label is taken as a spec.
    """

    jobs: int | None = None
    mirror: str | PathLike[str] | None = None
    reader: str = "native"
    scheduler: str | None = None
    fresh: bool = False
    reuse: bool = False
    keep_solutions: bool = False
    prove: bool = False
    sources: Mapping[str, SolverSource] = field(default_factory=dict)


def plan_settings(config: Config) -> Settings:
    return Settings(sources=config.sources, **_those_of(Settings, config.values))


def plan_tasks(config: Config) -> list[Task]:
    targets = config.values.get("targets")
    if not targets:
        raise InputError("name a suite, an instance, a file or a folder, such as: run demo")
    nonzeros = partial(counted_nonzeros, mirror=config.values.get("mirror"))
    instances = narrowed(resolve(targets), config.values, nonzeros)
    affordable = instances
    if any(instance.large for instance in instances) and not config.values.get("full"):
        affordable = resolve(targets, large=False)
    allowed = {instance.target for instance in affordable}
    return [
        task
        for instance in instances
        for task in _tasks(instance, config, too_large=instance.target not in allowed)
    ]


def limits_of(values: Mapping[str, Any]) -> Limits:
    return Limits(**_those_of(Limits, values))


def default_solver(kind: str | None) -> str:
    return DEFAULT_SOLVERS[kind or "lp"]


def _tasks(instance: Instance, config: Config, too_large: bool) -> Iterator[Task]:
    values = {"time_limit": DEFAULT_TIME_LIMIT, **_suite_values(instance.suite), **config.values}
    skip = "large; run it with --full" if too_large else ""
    optional = "solvers" in values and "solvers" not in config.values
    for permutation in range(values.get("permutations", 1)):
        for label in values.get("solvers", [default_solver(instance.kind)]):
            yield Task(instance, label, limits_of(values), skip, optional, permutation)


@cache
def _suite_values(suite: str) -> Mapping[str, Any]:
    path = shipped_folder("configs") / f"{suite}.toml"
    return load_config(path).values if path.is_file() else {}


def _those_of(record: type, values: Mapping[str, Any]) -> dict[str, Any]:
    return {each.name: values[each.name] for each in fields(record) if each.name in values}
