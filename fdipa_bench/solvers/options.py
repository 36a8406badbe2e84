"""Turns the `key=value` pairs of a solver spec into the solver's typed options."""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, Literal, get_args, get_origin, get_type_hints

from ..errors import InputError, unknown_name

OptionValue = bool | int | float | str

_NATIVE = "native"
_BOOLEANS = {"true": True, "yes": True, "on": True, "1": True}
_BOOLEANS |= {"false": False, "no": False, "off": False, "0": False}
_EXPECTED = {bool: "true or false", int: "a whole number", float: "a number"}


def split_options(text: str) -> dict[str, str]:
    """`a=1,b=x,y` gives a = '1' and b = 'x,y': a piece with no `=` continues the value."""
    pairs: dict[str, str] = {}
    key = ""
    for piece in filter(None, map(str.strip, text.split(","))):
        name, equals, value = map(str.strip, piece.partition("="))
        if not equals and key:
            pairs[key] += f",{piece}"
        elif not (equals and name):
            raise InputError(f"the option '{piece}' is not of the form key=value")
        elif name in pairs:
            raise InputError(f"the option '{name}' is given twice")
        else:
            key, pairs[name] = name, value
    return pairs


def format_value(value: OptionValue) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def build_options(options_type: type, pairs: Mapping[str, str]) -> Any:
    """An instance of the dataclass `options_type`. A hyphen in a key may stand for `_`."""
    types = _option_types(options_type)
    values: dict[str, Any] = {}
    for key, text in pairs.items():
        name = key.replace("-", "_")
        if name in types:
            values[name] = _convert(name, text, types[name])
        elif _takes_native(options_type):
            values.setdefault(_NATIVE, {})[key] = _guess(text)
        else:
            raise InputError(unknown_name("option", key, types))
    try:
        return options_type(**values)
    except ValueError as fault:
        raise InputError(str(fault)) from None


def describe_options(options_type: type) -> list[str]:
    """`key=default` for each option, followed by its other choices where they are fixed."""
    defaults, described = options_type(), []
    for name, kind in _option_types(options_type).items():
        default = getattr(defaults, name)
        others = get_args(kind) if get_origin(kind) is Literal else ()
        choices = ", ".join(other for other in others if other != default)
        described.append(f"{name}={format_value(default)}" + f" (or {choices})" * bool(choices))
    return described + ["the solver's own options, by their own names"] * _takes_native(
        options_type
    )


def _takes_native(options_type: type) -> bool:
    return any(each.name == _NATIVE for each in fields(options_type))


def _option_types(options_type: type) -> dict[str, Any]:
    hints = get_type_hints(options_type)
    return {each.name: hints[each.name] for each in fields(options_type) if each.name != _NATIVE}


def _convert(name: str, text: str, kind: Any) -> OptionValue:
    if get_origin(kind) is Literal:
        if text not in get_args(kind):
            raise InputError(unknown_name(f"value of {name}", text, get_args(kind)))
        return text
    if kind not in _EXPECTED:
        return text
    try:
        if kind is bool:
            return _BOOLEANS[text.lower()]
        number = float(text)
        if math.isnan(number) or (kind is int and not number.is_integer()):
            raise ValueError
    except (KeyError, ValueError):
        raise InputError(f"{name} must be {_EXPECTED[kind]}, not '{text}'") from None
    return int(number) if kind is int else number


def _guess(text: str) -> OptionValue:
    """The value of a native option, whose type only the solver knows."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
