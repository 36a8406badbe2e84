"""Reads a JSON file that may hold anything, so that every fault names the file."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

from ..errors import InputError
from .text import FilePath, read_text

Content = TypeVar("Content")
DEEPEST = 32


def read_json(path: FilePath, interpret: Callable[[Any], Content]) -> Content:
    text = read_text(path)
    try:
        return interpret(json.loads(text, object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", path, error.lineno) from None
    except InputError as error:
        raise InputError(error.cause, path) from None
    except (ValueError, RecursionError, MemoryError):
        raise InputError("the JSON is too large or too deeply nested", path) from None


def is_shallow(value: Any, depth: int = DEEPEST) -> bool:
    """For JSON that is kept whole, and so must be copied and written again by recursion."""
    if not isinstance(value, dict | list):
        return True
    parts = value.values() if isinstance(value, dict) else value
    return depth > 0 and all(is_shallow(part, depth - 1) for part in parts)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"{key[:60]!r} is given twice")
        fields[key] = value
    return fields
