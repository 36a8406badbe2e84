"""The formats of problem files: how each is named, how it begins, and what reads and writes it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

from ..problems import Problem
from ..problems.exact import ExactProblem
from .text import COMPRESSION_SUFFIX, MAT_FILE, FilePath

if TYPE_CHECKING:
    from .source import Source


class Codec(NamedTuple):
    read: Callable[["Source"], Problem]
    read_exact: Callable[["Source"], ExactProblem]
    write: Callable[[Any, FilePath], None]


@dataclass(frozen=True, kw_only=True)
class Format:
    """Only the first of the `suffixes` is written. `codec` imports the parser, and so Numba.

    Both patterns match from the first word that is in no comment of MPS or SDPA. `opening` chooses
    the reader. `header` asks for more, so that a log or a table is not taken for a problem.
    """

    name: str
    kind: str
    suffixes: tuple[str, ...]
    opening: bytes
    header: bytes
    codec: Callable[[], Codec]


def _mps() -> Codec:
    from .mps import read_exact_mps, read_mps, write_mps

    return Codec(read_mps, read_exact_mps, write_mps)


def _lp() -> Codec:
    from .lp import read_exact_lp, read_lp, write_lp

    return Codec(read_lp, read_exact_lp, write_lp)


def _sdpa() -> Codec:
    from .sdpa import read_exact_sdpa, read_sdpa, write_sdpa

    return Codec(read_sdpa, read_exact_sdpa, write_sdpa)


def _cbf() -> Codec:
    from .conic import refuse_exact
    from .conic.cbf import read_cbf, write_cbf

    return Codec(read_cbf, refuse_exact, write_cbf)


def _sedumi() -> Codec:
    from .conic import refuse_exact
    from .conic.sedumi import read_sedumi, write_sedumi

    return Codec(read_sedumi, refuse_exact, write_sedumi)


_SENSE = rb"(min|max)(imi[sz]e|imum)?"
MPS = Format(
    name="MPS",
    kind="lp",
    suffixes=(".mps", ".emps", ".mpsc", ".fmps", ".qps", ".sif"),
    opening=rb"(?i)\s*(NAME|OBJSENSE|OBJNAME|ROWS|COLUMNS|RHS|RANGES|BOUNDS|ENDATA)(?![\w-])",
    header=rb"(?is)\s*(?=(NAME|OBJSENSE|OBJNAME|ROWS)\s)(.*\n)?(?<![^\n])ROWS\s",
    codec=_mps,
)
LP = Format(
    name="LP",
    kind="lp",
    suffixes=(".lp",),
    opening=rb"(?i)\s*(\\|/[*/]|%b\b)" % _SENSE,
    header=rb"(?i)(\s*\\.*)*+\s*%b\s(?s:.*)\n[ \t]*(subject to|such that|st|s\.t\.)\s" % _SENSE,
    codec=_lp,
)
SDPA = Format(
    name="SDPA",
    kind="sdp",
    suffixes=(".dat-s", ".dat"),
    opening=rb"[\s({]*[-+]?\d",
    # Two lines with a count each, perhaps with a remark, and then the first block size.
    header=rb"([ \t({]*\+?\d+[ \t,)}]*([ \t=][^\d\s].*)?\r?\n){2}[ \t({]*[-+]?\d",
    codec=_sdpa,
)
_VERSION = rb"(\s*#.*\n)*+\s*VER\s"
CBF = Format(
    name="CBF", kind="sdp", suffixes=(".cbf",), opening=_VERSION, header=_VERSION, codec=_cbf
)
SEDUMI = Format(
    name="SeDuMi", kind="sdp", suffixes=(".mat",), opening=MAT_FILE, header=MAT_FILE, codec=_sedumi
)
FORMATS = (MPS, LP, SDPA, CBF, SEDUMI)
FORMAT_NAMES = ", ".join(each.name for each in FORMATS[:-1]) + f" or {FORMATS[-1].name}"


def format_of_text(text: bytes | bytearray, *, surely: bool = False) -> Format | None:
    fitting = (each for each in FORMATS if re.match(each.header if surely else each.opening, text))
    return next(fitting, None)


def format_of_name(name: str) -> Format | None:
    suffix = split_name(name)[1]
    return next((each for each in FORMATS if suffix in each.suffixes), None)


def split_name(name: str) -> tuple[str, str]:
    """A file's name without the suffixes of a compression and a format, and the latter."""
    name = COMPRESSION_SUFFIX.sub("", name)
    suffix = PurePath(name).suffix.lower()
    if any(suffix in each.suffixes for each in FORMATS):
        return name[: -len(suffix)], suffix
    return name, ""
