"""The variables in a MAT-file of version 5 to 7.

SciPy's reader trusts the sizes and types in a file, and a damaged one can crash it. So the
elements are first unpacked within the limits, and their framing is checked.
"""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator, Sequence
from math import prod
from typing import Any

from scipy.io import loadmat

from ...errors import InputError
from ..limits import FILE_BYTES
from ..source import Source
from ..text import FilePath, read_bytes

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, _MATRIX, 16, 17, 18}
_STRUCT, _SPARSE, _COMPLEX = 2, 5, 0x800
_NUMERIC = range(6, 16)


def read_variables(source: Source, names: Sequence[str]) -> dict[str, Any]:
    """Those of the names that the file holds: numeric arrays, or structures of them."""
    data = bytes(source.data)
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("this is a MAT-file of version 7.3; save it again with -v7", source.path)
    order = "<" if data[126:_HEADER] == b"IM" else ">"
    try:
        kept = [data[:_HEADER]]
        for body in _variables(source, data[_HEADER:], order):
            parts = _elements(body, order)
            if (
                next((p for k, (_, p) in enumerate(parts) if k == 2), b"").decode("latin-1")
                in names
            ):
                _check(body, order, may_nest=True)
                kept += [struct.pack(f"{order}II", _MATRIX, len(body)), body]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return dict(loadmat(io.BytesIO(b"".join(kept))))
    except InputError:
        raise
    except Exception as fault:  # SciPy raises many types
        raise InputError(f"the MAT-file is damaged or cut short ({fault})", source.path) from None


def holds_variables(path: FilePath, names: Sequence[str]) -> bool:
    try:
        return set(names) <= read_variables(Source(read_bytes(path), path), names).keys()
    except InputError:
        return False


def _variables(source: Source, data: bytes, order: str) -> Iterator[bytes]:
    room = FILE_BYTES.value
    for kind, body in _elements(data, order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, room + 1)
            if (room := room - len(unpacked)) < 0:
                raise FILE_BYTES.exceeded("the uncompressed size in bytes", source.path)
            kind, body = next(_elements(unpacked, order), (0, b""))
        if kind == _MATRIX:
            yield body


def _elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    """Each element's type and content. A short one holds its length beside its type."""
    at = 0
    while at + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
            continue
        if at + 8 + length > len(data):
            raise ValueError("an element runs past the end")
        yield kind, data[at + 8 : at + 8 + length]
        at += 8 + length + (0 if kind == _COMPRESSED else -length % 8)


def _check(matrix: bytes, order: str, may_nest: bool) -> None:
    if not matrix:
        return
    (_, flags), (_, sizes), _, *parts = elements = list(_elements(matrix, order))
    (word, _), shape = struct.unpack(f"{order}II", flags), struct.iter_unpack(f"{order}i", sizes)
    form, arrays = word & 0xFF, [kind for kind, _ in parts if kind != _MATRIX]
    if form == _STRUCT:
        fits = may_nest and len(arrays) == 2 and prod(n for (n,) in shape) == 1
    else:
        needed = (3 if form == _SPARSE else 1) + bool(word & _COMPLEX)
        fits = form in (4, _SPARSE, *_NUMERIC) and len(arrays) == len(parts) == needed
    if not (fits and {kind for kind, _ in elements} <= _TYPES):
        raise ValueError("A, b, c or K is not made of numbers")
    for kind, part in parts:
        if kind == _MATRIX:
            _check(part, order, may_nest=False)
