"""Checks a peer's own options against its defaults."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import unknown_name
from ...problems import LinearProgram
from ..options import format_value

_EXPECTED = {bool: "true or false", int: "a whole number", float: "a number", str: "a word"}


def refusal(peer: str, name: str, value: Any) -> ValueError:
    return ValueError(f"{peer} does not take '{format_value(value)}' for {name}")


def trial_program() -> LinearProgram:
    """For a peer that judges its options only when it solves."""
    one, A = np.ones(1), sparse.csc_array([[1.0]])
    return LinearProgram(c=one, A=A, row_lower=one, row_upper=one, lower=-one, upper=2 * one)


def checked_settings(native: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Each value in the type of its default. Raises ValueError for a bad name or value."""
    settings = {}
    for name, value in native.items():
        if name not in defaults:
            raise ValueError(unknown_name("option", name, defaults))
        kind = type(defaults[name])
        if not _fits(value, kind):
            raise ValueError(f"{name} must be {_EXPECTED[kind]}, not '{value}'")
        settings[name] = kind(value)
    return settings


def assign_settings(target: object, native: Mapping[str, Any]) -> None:
    """For a peer whose settings are the attributes of an object. An enum is set by its name."""
    held = {name: getattr(target, name) for name in dir(target) if not name.startswith("_")}
    choices = {name: v.__members__ for name, v in held.items() if hasattr(v, "__members__")}
    defaults = {name: value for name, value in held.items() if type(value) in _EXPECTED}
    for name, value in checked_settings(native, defaults | dict.fromkeys(choices, "")).items():
        if name in choices and value not in choices[name]:
            raise ValueError(unknown_name(f"value of {name}", value, choices[name]))
        try:
            setattr(target, name, choices[name][value] if name in choices else value)
        except (OverflowError, TypeError):
            raise ValueError(f"{name} is out of range: {value}") from None


def _fits(value: Any, kind: type) -> bool:
    if kind is str or isinstance(value, str):
        return kind is str and isinstance(value, str)
    if kind is bool:
        return value in (0, 1)
    if isinstance(value, bool) or value != value:
        return False
    return kind is float or float(value).is_integer()
