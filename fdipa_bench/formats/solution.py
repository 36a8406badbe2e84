"""Solution files: versioned JSON, which is only ever parsed and never run."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..errors import InputError, unknown_name
from ..problems import Floats, LinearProgram, Problem, SemidefiniteProgram, Solution, Status
from .json_file import read_json
from .text import FilePath, write_text

FORMAT = "fdipa-bench-solution"
VERSION = 1
COUNTS = ("iterations", "phase1_iterations", "cg_iterations")
JSON_TYPES: dict[type, str] = {dict: "an object", list: "a list", str: "a string"}


def write_solution(path: FilePath, problem: Problem, solution: Solution) -> None:
    """What the solution lacks is left out. A value that is not finite is written as null."""
    fields: dict[str, Any] = {"format": FORMAT, "version": VERSION, "kind": problem.kind}
    fields |= {"status": str(solution.status), "message": solution.message or None}
    fields |= {name: getattr(solution, name) for name in COUNTS}
    fields |= {"details": dict(solution.details) or None}
    if isinstance(problem, LinearProgram):
        fields |= {"column_names": problem.column_names or None}
        fields |= {"row_names": problem.row_names or None}
    fields |= {name: getattr(solution, name) for name in ("x", "y", "ray", "Y", "S")}
    write_text(path, _json_lines({name: part for name, part in fields.items() if part is not None}))


def _json_lines(fields: dict[str, Any]) -> Iterator[str]:
    for index, (name, value) in enumerate(fields.items()):
        yield f'{"," if index else "{"}\n  "{name}": '
        yield from _json_pieces(value)
    yield "\n}\n"


def _json_pieces(value: Any) -> Iterator[str]:
    """Matrices go a row at a time, since their text is many times their size."""
    if isinstance(value, list | tuple | np.ndarray) and len(value) and np.ndim(value[0]):
        for index, part in enumerate(value):
            yield ",\n    " if index else "["
            yield from _json_pieces(part)
        yield "]"
    else:
        yield json.dumps(_plain(value), ensure_ascii=False, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.number | np.bool_ | float):
        finite = np.isfinite(value)
        return np.asarray(
            value if finite.all() else np.where(finite, value, np.array(None))
        ).tolist()
    return value


def read_solution(path: FilePath, problem: Problem) -> Solution:
    """The solution in a file, in the problem's order. With no `status` it claims to be optimal."""
    return read_json(path, lambda document: _solution(document, problem))


def _solution(document: Any, problem: Problem) -> Solution:
    if not isinstance(document, dict):
        raise InputError('expected a JSON object such as {"x": [...], "y": [...]}')
    fields = {name: value for name, value in document.items() if value is not None}
    _check_identity(fields, problem)
    if isinstance(problem, LinearProgram):
        arrays: dict[str, Any] = _linear_arrays(fields, problem)
    else:
        arrays = _semidefinite_arrays(fields, problem)
    if not arrays and "status" not in fields:
        raise InputError("this is not a solution: it has neither 'x' nor 'status'")
    counts: dict[str, Any] = {name: _count(fields, name) for name in COUNTS}
    details = _typed(fields, "details", dict) or {}
    return Solution(
        _status(fields.get("status", "optimal")),
        message=_typed(fields, "message", str) or "",
        details={key: item for key, item in details.items() if isinstance(item, float | int | str)},
        **counts,
        **arrays,
    )


def _check_identity(fields: dict[str, Any], problem: Problem) -> None:
    if fields.get("format", FORMAT) != FORMAT:
        raise InputError(f"this is not a solution: its 'format' is not '{FORMAT}'")
    if (version := _count(fields, "version") or VERSION) > VERSION:
        raise InputError(
            f"solution format version {version} is newer than this release reads ({VERSION}); "
            "upgrade fdipa-bench"
        )
    if fields.get("kind", problem.kind) != problem.kind:
        raise InputError(f"the solution's 'kind' is not that of the problem, '{problem.kind}'")


def _typed(fields: dict[str, Any], name: str, expected: type) -> Any:
    if name in fields and not isinstance(fields[name], expected):
        raise InputError(f"'{name}' must be {JSON_TYPES[expected]}")
    return fields.get(name)


def _count(fields: dict[str, Any], name: str) -> int | None:
    if (value := fields.get(name)) is None:
        return None
    if type(value) not in (int, float) or not 0 <= value < 2**63 or value != int(value):
        raise InputError(f"'{name}' must be a whole number, and not negative")
    return int(value)


def _status(text: Any) -> Status:
    try:
        return Status(str(text).strip().lower())
    except ValueError:
        raise InputError(unknown_name("status", repr(text)[:40].strip("'"), Status)) from None


def _linear_arrays(fields: dict[str, Any], problem: LinearProgram) -> dict[str, Floats]:
    columns = ("column_names", problem.column_names, problem.columns)
    axes = {"x": columns, "ray": columns, "y": ("row_names", problem.row_names, problem.rows)}
    arrays = {}
    for name in (name for name in axes if name in fields):
        label, wanted, size = axes[name]
        values, given = fields[name], _typed(fields, label, list)
        if isinstance(values, dict):
            if size and not wanted:
                raise InputError(f"'{name}' must be a list, since the problem has no names")
            values, given = list(values.values()), list(values)
        vector = _array(values, (size,), name)
        arrays[name] = vector[_order(given, wanted, name)] if given and wanted else vector
    return arrays


def _order(given: list[Any], wanted: Sequence[str], name: str) -> list[int]:
    """Where each of the problem's names stands among the file's."""
    if len(given) != len(wanted):
        raise InputError(f"'{name}' has {len(wanted)} values but {len(given)} names")
    if given == list(wanted):
        return list(range(len(given)))
    position = {str(label): index for index, label in enumerate(given)}
    if missing := next((label for label in wanted if label not in position), None):
        raise InputError(f"'{name}' has no value for {missing!r}; is it for another problem?")
    return [position[label] for label in wanted]


def _semidefinite_arrays(fields: dict[str, Any], problem: SemidefiniteProgram) -> dict[str, Any]:
    shapes = [(size, size) if size > 0 else (-size,) for size in problem.block_sizes]
    arrays: dict[str, Any] = {
        name: _array(fields[name], problem.c.shape, name) for name in ("x", "ray") if name in fields
    }
    for name in (name for name in ("Y", "S") if name in fields):
        blocks = _typed(fields, name, list)
        if len(blocks) != len(shapes):
            raise InputError(
                f"'{name}' has {len(blocks)} blocks, but the problem has {len(shapes)}"
            )
        arrays[name] = [_array(blocks[k], shape, f"{name}[{k}]") for k, shape in enumerate(shapes)]
    return arrays


def _array(values: Any, shape: tuple[int, ...], name: str) -> Floats:
    rows = [values] if len(shape) == 1 else values
    for level, size in [(values, shape[0]), *((row, shape[-1]) for row in _as_list(rows))]:
        if not isinstance(level, list) or len(level) != size:
            wanted = " lists of ".join(map(str, shape))
            found = f", not {len(level)}" if isinstance(level, list) else ""
            raise InputError(f"for this problem '{name}' must be a list of {wanted} numbers{found}")
    if not all(set(map(type, row)) <= {int, float, type(None)} for row in rows):
        raise InputError(f"'{name}' must hold only numbers")
    try:
        return np.array(values, dtype=np.float64)
    except OverflowError:
        raise InputError(f"'{name}' holds a number that is too large") from None


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []
