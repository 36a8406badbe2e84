"""Checks a peer's own options against its defaults."""

from collections.abc import Mapping
from typing import Any

from ...errors import unknown_name

_EXPECTED = {bool: "true or false", int: "a whole number", float: "a number", str: "a word"}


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


def _fits(value: Any, kind: type) -> bool:
    if kind is str or isinstance(value, str):
        return kind is str and isinstance(value, str)
    if kind is bool:
        return value in (0, 1)
    if isinstance(value, bool) or value != value:
        return False
    return kind is float or float(value).is_integer()
