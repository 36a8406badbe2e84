"""A file's text, whatever its compression and encoding mark."""

import bz2
import gzip
import lzma
from os import PathLike
from pathlib import Path

from ..errors import InputError


def read_bytes(path: str | PathLike[str]) -> bytes:
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(error.strerror or str(error), path) from None
    for magic, module in ((b"\x1f\x8b", gzip), (b"BZh", bz2), (b"\xfd7zXZ\0", lzma)):
        if data.startswith(magic):
            return module.decompress(data)
    return data


def read_text(path: str | PathLike[str]) -> str:
    data = read_bytes(path)
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
