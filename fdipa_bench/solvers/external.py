"""A program in any language as a solver: it reads a problem file and writes a solution file."""

import hashlib
import keyword
import re
import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown_name
from ..problems import LinearProgram, Problem, Solution, StandardForm, Status
from .child_process import (
    LOG,
    Appearance,
    Ending,
    ProgramFailed,
    TimedSpan,
    run_program,
    work_folder,
)
from .interface import Observer, Solver
from .options import OptionValue, format_value

_KEYS = {
    "command": list,
    "kinds": list,
    "standard_form": bool,
    "plain_mps": bool,
    "options": dict,
    "clock_starts": str,
    "clock_stops": str,
}
_TYPE_NAMES = {list: "a list", bool: "true or false", dict: "a table", str: "a string"}
_BUILT_IN = ("problem", "mat", "solution", "threads", "here", "python")
_PLACEHOLDER = re.compile(r"\{([A-Za-z_]\w*)\}")
_MAT_FIELDS = ("c", "A", "row_lower", "row_upper", "lower", "upper", "offset", "maximize")


@dataclass(frozen=True, kw_only=True)
class Program:
    """A `[programs.NAME]` table of a config that lies in `folder`."""

    command: list[str]
    folder: Path
    kinds: list[str] = field(default_factory=lambda: ["lp"])
    standard_form: bool = False
    plain_mps: bool = False
    options: dict[str, OptionValue] = field(default_factory=dict)
    clock_starts: str = ""
    clock_stops: str = ""

    @classmethod
    def from_config(cls, table: Mapping[str, Any], config_path: Path) -> "Program":
        try:
            _check_keys(table)
            program = cls(folder=config_path.resolve().parent, **table)
            program._check_values()
        except ValueError as fault:
            raise InputError(str(fault), config_path) from None
        return program

    def solver(self) -> Solver:
        from .own_solver import on_standard_form, options_type

        defaults = {name: (type(value), value) for name, value in self.options.items()}
        return Solver(
            summary=f"the program {self.command[0]}",
            kinds=tuple(self.kinds),
            options=options_type(defaults, self.standard_form),
            solve=on_standard_form(self._solve) if self.standard_form else self._solve,
            missing=self._missing,
        )

    def files(self) -> list[Path]:
        """The executable, and each argument that is the path of a file."""
        executable, *arguments = self._arguments({})
        paths = [Path(shutil.which(executable) or executable), *map(Path, arguments)]
        return [path for path in paths if path.is_absolute() and _is_file(path)]

    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr(replace(self, folder=Path())).encode())
        for path in self.files():
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()

    def _check_values(self) -> None:
        if not self.command or not all(isinstance(word, str) and word for word in self.command):
            raise ValueError("command must be a list of strings: the program, then its arguments")
        if not self.kinds or not all(kind in ("lp", "sdp") for kind in self.kinds):
            raise ValueError('kinds must be ["lp"], ["sdp"] or both')
        for name, value in self.options.items():
            if name in _BUILT_IN or not name.isidentifier() or keyword.iskeyword(name):
                raise ValueError(f"'{name}' cannot be the name of an option")
            if not isinstance(value, OptionValue):
                raise ValueError(f"the option {name} must be a number, a string, true or false")
        if unknown := sorted(self._placeholders() - {*_BUILT_IN, *self.options}):
            raise ValueError(unknown_name("placeholder", unknown[0], [*_BUILT_IN, *self.options]))
        if "solution" not in self._placeholders() or not self._placeholders() & {"problem", "mat"}:
            raise ValueError("command must hold {solution}, and {problem} or {mat}")
        if "sdp" in self.kinds and (self.standard_form or "mat" in self._placeholders()):
            raise ValueError("standard_form and {mat} are for LPs alone")

    def _placeholders(self) -> set[str]:
        return {name for word in self.command for name in _PLACEHOLDER.findall(word)}

    def _arguments(self, values: Mapping[str, str]) -> list[str]:
        """The program runs in a folder of its own, so ./ and ../ start from the config's folder."""
        known = {"here": str(self.folder), "python": sys.executable, **values}
        return [
            (f"{self.folder}/" if word.startswith(("./", "../", ".\\", "..\\")) else "")
            + _PLACEHOLDER.sub(lambda found: known.get(found[1], found[0]), word)
            for word in self.command
        ]

    def _missing(self) -> str | None:
        executable = self._arguments({})[0]
        if shutil.which(executable):
            return None
        return f"no executable {executable}: put it on PATH, or give its path from ./ in the config"

    def _solve(self, given: Problem | StandardForm, options: Any, observer: Observer) -> Solution:
        with work_folder(observer) as folder:
            with observer.untimed():
                problem = _as_problem(given) if isinstance(given, StandardForm) else given
                written = _as_minimisation(problem) if self.plain_mps else problem
                paths = _write_inputs(written, folder, self._placeholders())
                values = {name: str(path) for name, path in paths.items()}
                values |= {name: format_value(getattr(options, name)) for name in self.options}
                arguments = self._arguments(values | {"threads": str(observer.threads)})
            try:
                span = self._timed_span(folder, paths["solution"])
                ending = run_program(arguments, folder, span, observer)
                with observer.untimed():
                    answer = self._answer(ending, paths["solution"], problem)
                    return _in_own_sense(answer, problem) if self.plain_mps else answer
            except (ProgramFailed, OSError) as fault:
                return Solution(Status.ERROR, message=str(fault))

    def _timed_span(self, folder: Path, solution: Path) -> TimedSpan:
        marks = {"opens": self.clock_starts, "closes": self.clock_stops}
        return TimedSpan(
            **{end: Appearance(folder / LOG, text) for end, text in marks.items() if text},
            answered=Appearance(solution, "}"),
        )

    def _answer(self, ending: Ending, path: Path, problem: Problem) -> Solution:
        from ..formats.solution import read_solution

        sys.stdout.write(ending.output)  # the run keeps what a solver prints
        if ending.code != 0 or not path.exists():
            without = "" if ending.code else "wrote no solution file and "
            raise ProgramFailed(f"the program {without}{ending.describe()}")
        if self.clock_starts not in ending.output:
            raise ProgramFailed(f"the program never printed '{self.clock_starts}' (clock_starts)")
        try:
            solution = read_solution(path, problem)
        except InputError as fault:
            raise ProgramFailed(
                str(InputError(fault.cause, "its solution file", fault.line))
            ) from None
        return replace(solution, details={**solution.details, "process_seconds": ending.seconds})


def _check_keys(table: Mapping[str, Any]) -> None:
    if not isinstance(table, Mapping):
        raise ValueError("a program must be a table: [programs.NAME]")
    if isinstance(table.get("command", ""), str):
        raise ValueError('a program needs command = ["program", "argument", ...]; no shell is used')
    for key, value in table.items():
        if key not in _KEYS:
            raise ValueError(unknown_name("key of a program", key, _KEYS))
        if not isinstance(value, _KEYS[key]):
            raise ValueError(f"{key} must be {_TYPE_NAMES[_KEYS[key]]}")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # an argument may be a line of code, too long for a path
        return False


def _as_problem(form: StandardForm) -> LinearProgram:
    return LinearProgram(
        c=form.c, A=form.A, row_lower=form.b, row_upper=form.b, lower=0 * form.c, upper=form.u
    )


def _as_minimisation(problem: Problem) -> Problem:
    """With no constant either, since readers of MPS disagree on its sign."""
    if not isinstance(problem, LinearProgram):
        return problem
    return replace(problem, c=problem.sense * problem.c, offset=0.0, maximize=False)


def _in_own_sense(answer: Solution, problem: Problem) -> Solution:
    """Multipliers change sign with the objective, but a Farkas ray does not."""
    maximises = isinstance(problem, LinearProgram) and problem.maximize
    if not maximises or answer.y is None or answer.status == Status.INFEASIBLE:
        return answer
    return replace(answer, y=-answer.y)


def _write_inputs(problem: Problem, folder: Path, wanted: set[str]) -> dict[str, Path]:
    """The files have the same names for every instance, and hold none of its names."""
    from scipy.io import savemat

    from ..formats.mps import write_mps
    from ..formats.sdpa import write_sdpa

    file = folder / ("problem.mps" if isinstance(problem, LinearProgram) else "problem.dat-s")
    paths = {"problem": file, "mat": folder / "problem.mat", "solution": folder / "solution.json"}
    if "mat" in wanted:
        savemat(paths["mat"], {n: getattr(problem, n) for n in _MAT_FIELDS}, oned_as="column")
    if "problem" in wanted and isinstance(problem, LinearProgram):
        write_mps(problem.anonymous(), file)
    elif "problem" in wanted and not isinstance(problem, LinearProgram):
        write_sdpa(problem, file)
    return paths
