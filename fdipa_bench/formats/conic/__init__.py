"""The formats of conic problems, SeDuMi's and CBF. In both, x is the file's own variable, and a
matrix variable stands in it as its upper triangle, row by row."""

from typing import NoReturn

from ...errors import InputError
from ...problems.exact import NO_CONIC_PROOFS
from ..source import Source


def refuse_exact(source: Source) -> NoReturn:
    raise InputError(NO_CONIC_PROOFS, source.path)
