"""The error that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike


class InputError(ValueError):
    """Bad input or usage. Its text is one line: the file and line where known, then the cause."""

    def __init__(
        self, cause: str, path: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause, path, line)
        self.cause, self.path, self.line = cause, path, line

    def __str__(self) -> str:
        place = [str(self.path)] if self.path is not None else []
        if self.line is not None:
            place.append(f"line {self.line}")
        return ": ".join([*place, self.cause])


def wrong_type(what: str, expected: str, value: object) -> InputError:
    """A large value is shown by its type alone."""
    is_plain = value is None or isinstance(value, int | float | str)
    shown = repr(value)[:60] if is_plain else f"of type {type(value).__name__}"
    return InputError(f"{what} must be {expected}, not {shown}")


def unknown_name(what: str, name: str, valid: Iterable[str]) -> str:
    """The cause for a name that is not in `valid`, with the nearest one that is."""
    choices = sorted(valid)
    if nearest := get_close_matches(name, choices, n=1, cutoff=0.5):
        return f"unknown {what} '{name}'; did you mean '{nearest[0]}'?"
    if not choices:
        return f"unknown {what} '{name}'; there are none"
    more = ", ..." if len(choices) > 20 else ""
    return f"unknown {what} '{name}'; choose from {', '.join(choices[:20])}{more}"
