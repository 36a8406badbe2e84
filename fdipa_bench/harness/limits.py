"""What one solve may use, and how users write times and sizes."""

import math
import re
from dataclasses import dataclass

from ..errors import InputError

_SIZE = re.compile(r"(\d+\.?\d*|\.\d+)(e\+?\d\d?)?\s*(?:([kmgt])i?)?b?", re.IGNORECASE)
_SMALLEST_MEMORY = 2**20


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Seconds and bytes, where None is no limit. Each repeat gets the whole time limit."""

    time_limit: float | None = None
    memory_limit: int | None = None
    threads: int = 1
    repeats: int = 1


def parse_seconds(value: float | str) -> float | None:
    """A positive number of seconds, or `inf` for no limit."""
    try:
        seconds = float(value)
    except (ValueError, OverflowError):
        seconds = math.nan
    if not seconds > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not '{value}'")
    return seconds if math.isfinite(seconds) else None


def parse_size(value: float | str) -> int:
    """Bytes from `500M`, `1.5GiB` or a bare number. K, M, G and T are powers of 1024."""
    match = _SIZE.fullmatch(str(value).strip())
    if match:
        power = " kmgt".index((match[3] or " ").lower())
        size = float(match[1] + (match[2] or "")) * 1024**power
        if _SMALLEST_MEMORY <= size < math.inf:
            return int(size)
    raise InputError(f"the memory limit must be 1M or more, such as 500M or 4G, not '{value}'")


def format_size(size: int) -> str:
    return f"{size / 2**30:.3g} GiB" if size >= 2**30 else f"{size / 2**20:.0f} MiB"
