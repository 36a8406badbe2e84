"""How large an input may be. Each limit can be raised through its environment variable."""

import os
from dataclasses import dataclass
from os import PathLike

from ..errors import InputError

# Indices are 32-bit throughout, so no setting lifts a dimension past this.
LARGEST_INDEX = 2**31 - 2


@dataclass(frozen=True)
class Limit:
    variable: str
    default: int
    ceiling: int = 2**62

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable, "").strip()
        if not text:
            return self.default
        try:
            value = int(float(text))
        except (ValueError, OverflowError):
            value = 0
        if value < 1:
            raise InputError(f"{self.variable} must be a positive number such as 2e9, not '{text}'")
        return min(value, self.ceiling)

    def exceeded(self, what: str, path: str | PathLike[str], line: int | None = None) -> InputError:
        advice = f"; set {self.variable} to raise it" if self.value < self.ceiling else ""
        return InputError(f"{what} is past the limit of {self.value:,}{advice}", path, line)


FILE_BYTES = Limit("FDIPA_BENCH_MAX_BYTES", 2**29)
LINE_BYTES = Limit("FDIPA_BENCH_MAX_LINE_BYTES", 2**24)
DIMENSION = Limit("FDIPA_BENCH_MAX_DIMENSION", 20_000_000, LARGEST_INDEX)
BLOCK_ORDER = Limit("FDIPA_BENCH_MAX_BLOCK_ORDER", 100_000, LARGEST_INDEX)
