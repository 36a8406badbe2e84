"""Reads a TOML config. Flags and API arguments pass through the same checks and override it."""

import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from math import prod
from numbers import Integral, Number
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from ...errors import InputError, unknown_name, wrong_type
from ...formats import READERS
from ...formats.text import read_text
from ...solvers.external import Program
from ...solvers.registry import builtin_modules, with_options
from ...suites import Instance
from ...suites.split import HALVES
from ..job import SolverSource
from ..limits import parse_seconds, parse_size
from .naming import Entry, by_label, is_function, sources_of, split_name

FORMAT_VERSION = 1
_LARGEST_SWEEP, _MOST_PERMUTATIONS = 10_000, 1_000
_ODD_CATEGORIES = ("Zs", "Cf", "Pi", "Pf")


@dataclass(frozen=True)
class Config:
    """`values` holds only the settings that were given. `solvers` among them lists the labels
    under which `sources` has the solvers."""

    values: Mapping[str, Any] = field(default_factory=dict)
    programs: Mapping[str, Program] = field(default_factory=dict)
    sources: Mapping[str, SolverSource] = field(default_factory=dict)

    @property
    def names(self) -> dict[str, str]:
        """The specs of the solvers that were given names."""
        return {source.alias: source.spec for source in self.sources.values() if source.alias}

    def overridden(self, **settings: Any) -> "Config":
        """None and an empty list leave a setting as it is."""
        given = {key: value for key, value in settings.items() if not _is_unset(value)}
        values = {key: _SETTINGS[key](key, value) for key, value in given.items()}
        sources = by_label(sources_of(values.get("solvers", []), self.programs, Path.cwd()))
        if sources:
            values["solvers"] = list(sources)
        if values.get("fresh") and values.get("reuse"):
            raise InputError("--fresh and --reuse contradict each other")
        earlier = {**self.values, "fresh": False} if values.get("reuse") else self.values
        return replace(self, values={**earlier, **values}, sources=sources or self.sources)


def _is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, list | tuple | dict) and not value)


def load_config(path: str | PathLike[str]) -> Config:
    file = _File(Path(path))
    table = file.parse()
    with file.blame("format_version"):
        _check_version(table.pop("format_version", FORMAT_VERSION))
    programs = _programs(table.pop("programs", {}), file)
    swept = _sweeps(table.pop("sweeps", []), file)
    values = {}
    for key, value in table.items():
        with file.blame(key):
            if key not in _SETTINGS:
                valid = [*_SETTINGS, "format_version", "programs", "sweeps"]
                raise InputError(unknown_name("key", key, valid))
            values[key] = _SETTINGS[key](key, value)
    listed = {entry: file.line_of(entry[1]) for entry in values.get("solvers", [])} | swept
    with file.blame("solvers"):
        found = zip(sources_of(listed, programs, file.folder), listed.values(), strict=True)
        sources = by_label(replace(source, origin=(file.path, line)) for source, line in found)
    if sources:
        values["solvers"] = list(sources)
    return Config(_anchored(values, file.path.parent), programs, sources)


class _File:
    """A config's text. TOML parsers keep no positions, so a line is found by searching it."""

    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, path.absolute().parent
        self._text = re.sub(r"\r\n?", "\n", read_text(path))

    def parse(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self._text)
        except tomllib.TOMLDecodeError as fault:
            found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(fault))
            cause, line = (found[1], int(found[2])) if found else (str(fault), None)
            cause += self._odd_character(line)
            raise InputError(f"not valid TOML: {cause}", self.path, line) from None
        except RecursionError:
            raise InputError("not valid TOML: nested too deeply", self.path) from None

    def _odd_character(self, line: int | None) -> str:
        """Names a curly quote or an unusual space, which a user may not be able to see."""
        text = self._text.split("\n")[line - 1].partition("#")[0] if line else ""
        for character in text:
            if not character.isascii() and unicodedata.category(character) in _ODD_CATEGORIES:
                return f"; the line holds a {unicodedata.name(character, 'stray mark').lower()}"
        return ""

    def lines_of(self, word: str) -> list[int]:
        pattern = re.compile(rf"^[^#]*(?<![\w-]){re.escape(word)}(?![\w:-])")
        return [n for n, line in enumerate(self._text.split("\n"), 1) if pattern.search(line)]

    def line_of(self, word: str) -> int | None:
        return next(iter(self.lines_of(word)), None)

    @contextmanager
    def blame(self, word: str, line: int | None = None) -> Iterator[None]:
        try:
            yield
        except InputError as fault:
            raise InputError(fault.cause, self.path, line or self.line_of(word)) from None


def _check_version(version: Any) -> None:
    if _count("format_version", version) > FORMAT_VERSION:
        raise InputError(f"format version {version} is from a newer fdipa-bench; upgrade it")


def _anchored(values: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Paths in a config are relative to its own folder."""
    if "targets" in values:
        targets = values["targets"]
        values["targets"] = [str(folder / t) if (folder / t).exists() else t for t in targets]
    if "mirror" in values:
        values["mirror"] = str(folder / Path(values["mirror"]).expanduser())
    return values


def _programs(tables: Any, file: _File) -> dict[str, Program]:
    if not isinstance(tables, dict):
        raise InputError("write a program as [programs.NAME]", file.path, file.line_of("programs"))
    programs = {}
    for name, table in tables.items():
        with file.blame(f"programs.{name}"):
            if not isinstance(table, dict) or not re.fullmatch(r"[\w-]+", name):
                raise InputError("write a program as [programs.NAME]: letters, digits, - and _")
            if name in builtin_modules():
                raise InputError(f"'{name}' is a built-in solver; give the program another name")
            programs[name] = Program.from_config(table, file.path)
    return programs


def _sweeps(tables: Any, file: _File) -> dict[Entry, int | None]:
    """Each solver of each sweep, with the line of its sweep."""
    if not (isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
        raise InputError("write a sweep as [[sweeps]]", file.path, file.line_of("sweeps"))
    specs: dict[Entry, int | None] = {}
    lines = iter(file.lines_of("sweeps"))
    for table in tables:
        with file.blame("sweeps", line := next(lines, None)):
            specs |= dict.fromkeys(_sweep(table, file.folder), line)
    return specs


def _sweep(table: dict[str, Any], folder: Path) -> Iterator[Entry]:
    """The solvers of a named sweep add to that name the options that vary."""
    if "solver" not in table:
        raise InputError('a sweep needs a solver, such as solver = "fdipa"')
    solvers = _texts("solver", table.pop("solver"))
    axes = {key: value if isinstance(value, list) else [value] for key, value in table.items()}
    for key, values in axes.items():
        if key in _SETTINGS and key not in ("threads", "time_limit"):
            raise InputError(f"{key} is no solver option; move it above the first [[sweeps]]")
        if not values or not all(isinstance(value, int | float | str) for value in values):
            raise InputError(f"{key} must be a value or a list of values")
    if prod(map(len, axes.values())) > _LARGEST_SWEEP:
        raise InputError(f"the sweep has more than {_LARGEST_SWEEP:,} combinations")
    for solver, *values in product(solvers, *axes.values()):
        name, spec = split_name(solver, folder)
        options = dict(zip(axes, values, strict=True))
        varied = {key: value for key, value in options.items() if len(axes[key]) > 1}
        yield name and with_options(name, varied), with_options(spec, options)


def _text(key: str, value: Any) -> str:
    if not isinstance(value, str | PathLike) or not fspath(value).strip():
        raise wrong_type(key, "a text that is not empty", value)
    return fspath(value)


def as_items(value: Any) -> list[Any]:
    several = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return list(value) if several and getattr(value, "ndim", 1) == 1 else [value]


def _texts(key: str, value: Any) -> list[str]:
    items = as_items(value)
    if not items:
        raise InputError(f"{key} is an empty list")
    return list(dict.fromkeys(_text(key, item) for item in items))


def _targets(key: str, value: Any) -> list[str | Instance]:
    """A problem in memory comes as an instance."""
    if not (items := as_items(value)):
        raise InputError(f"{key} is an empty list")
    return [item if isinstance(item, Instance) else _text(key, item) for item in items]


def _solvers(key: str, value: Any) -> list[Entry]:
    """A table gives its solvers names."""
    entries: list[Entry] = []
    for item in as_items(value):
        is_table = isinstance(item, Mapping)
        for name, solver in item.items() if is_table else [("", item)]:
            name = _text("a solver's name", name).strip() if is_table else ""
            entries.append((name, solver if is_function(solver) else _text(key, solver).strip()))
    if not entries:
        raise InputError(f"{key} is an empty list")
    return entries


def _count(key: str, value: Any) -> int:
    if isinstance(value, str) and re.fullmatch(r"[0-9]{1,9}", value):
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise wrong_type(key, "a whole number, 1 or more", value)
    return int(value)


def _large_count(key: str, value: Any) -> int:
    """It may be written as 1e6."""
    if isinstance(value, str | float):
        with suppress(ValueError):
            value = int(float(value)) if float(value).is_integer() else value
    return _count(key, value)


def _permutations(key: str, value: Any) -> int:
    if _count(key, value) > _MOST_PERMUTATIONS:
        raise wrong_type(key, f"at most {_MOST_PERMUTATIONS:,}", value)
    return int(value)


def _switch(key: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise wrong_type(key, "true or false", value)
    return value


def _one_of(choices: Iterable[str], key: str, value: Any) -> str:
    if _text(key, value) not in choices:
        raise InputError(unknown_name(key, str(value), choices))
    return str(value)


def _limit(parse: Callable[[str], Any], key: str, value: Any) -> Any:
    if not isinstance(value, Number | str):
        raise wrong_type(key, "a number or a text", value)
    return parse(str(value))


_SETTINGS: dict[str, Callable[[str, Any], Any]] = {
    "targets": _targets,
    "only": _texts,
    "exclude": _texts,
    "max_nonzeros": _large_count,
    "split": partial(_one_of, HALVES),
    "solvers": _solvers,
    "permutations": _permutations,
    "time_limit": partial(_limit, parse_seconds),
    "memory_limit": partial(_limit, parse_size),
    "threads": _count,
    "repeats": _count,
    "jobs": _count,
    "reader": partial(_one_of, READERS),
    "mirror": _text,
    "scheduler": _text,
    "full": _switch,
    "fresh": _switch,
    "reuse": _switch,
    "keep_solutions": _switch,
    "prove": _switch,
}
