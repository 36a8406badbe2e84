"""A file's text, whatever its compression and encoding mark, and writing that loses nothing."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError
from .limits import FILE_BYTES, LINE_BYTES

FilePath = str | PathLike[str]

CHUNK_BYTES, HEAD_BYTES = 2**20, 2**17
NO_BREAK_SPACE = "\N{NO-BREAK SPACE}".encode()
MAT_FILE = rb"MATLAB \d\.\d MAT-file"  # the only binary format
COMPRESSIONS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip),
    "bzip2": (rb"BZh[1-9](1AY|\x17rE)", bz2),
    "xz": (rb"\xfd7zXZ\x00", lzma),
}
COMPRESSION_SUFFIX = re.compile(r"(?i)(?<=.)\.(gz|bz2|xz)$")
# With no name and no date in gzip's header, the same text gives the same bytes.
COMPRESSORS: dict[str, Any] = {
    "gz": lambda file: gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0),
    "bz2": partial(bz2.BZ2File, mode="wb"),
    "xz": partial(lzma.LZMAFile, mode="wb"),
}
OTHER_ARCHIVES = {
    "a zip archive": rb"PK\x03\x04",
    "a tar archive": rb"(?s).{257}ustar[ \x00] ?[\x000]",
    "a 7z archive": rb"7z\xbc\xaf",
    "compressed with zstd": rb"\x28\xb5\x2f\xfd",
    "compressed with 'compress'": rb"\x1f\x9d",
    "compressed twice": b"|".join(magic for magic, _ in COMPRESSIONS.values()),
}
# UTF-32 comes first, since its mark begins like UTF-16's. Unmarked UTF-16 shows by its zeros.
WIDE_ENCODINGS = {
    "utf-32": rb"\xff\xfe\x00\x00|\x00\x00\xfe\xff",
    "utf-16": rb"\xff\xfe|\xfe\xff",
    "utf-16-le": rb"([\t-~]\x00){4}",
    "utf-16-be": rb"(\x00[\t-~]){4}",
}


def read_text(path: FilePath) -> str:
    """The text of a file in UTF-8 or UTF-16, plain or compressed, with LF for every line end."""
    data = read_bytes(path, limit_lines=False)
    try:
        return data.decode("utf-8").replace("\r\n", "\n")
    except UnicodeDecodeError as error:
        cause = f"byte 0x{data[error.start]:02x} is not UTF-8; save the file as UTF-8"
        raise InputError(cause, path, data.count(b"\n", 0, error.start) + 1) from None


def read_bytes(path: FilePath, *, limit_lines: bool = True) -> bytearray:
    """The content, decompressed, with UTF-16 turned into UTF-8 and no byte order mark.

    The limits are checked chunk by chunk, so that a bomb is refused before it is in memory.
    """
    most = FILE_BYTES.value
    longest = LINE_BYTES.value if limit_lines else most
    data, line_start = bytearray(), 0
    for chunk in _chunks(path, CHUNK_BYTES):
        if len(data) + len(chunk) > most:
            raise FILE_BYTES.exceeded("the uncompressed size in bytes", path)
        data += chunk
        while len(data) - line_start > longest and not re.match(MAT_FILE, data):
            line_end = data.rfind(b"\n", line_start, line_start + longest + 1)
            if line_end < 0:
                line = data.count(b"\n", 0, line_start) + 1
                raise LINE_BYTES.exceeded("the line's length in bytes", path, line)
            line_start = line_end + 1
    while data.startswith(codecs.BOM_UTF8):
        del data[: len(codecs.BOM_UTF8)]
    return data


def read_head(path: FilePath) -> bytes:
    """The start of what `read_bytes` gives."""
    return next(_chunks(path, HEAD_BYTES), b"").removeprefix(codecs.BOM_UTF8)


def _chunks(path: FilePath, size: int) -> Iterator[bytes]:
    head = next(chunks := _decompressed(path, size), b"")
    chunks = chain([head], chunks)
    return chunks if re.match(MAT_FILE, head) else _with_line_feeds(_as_utf8(chunks, path))


def _decompressed(path: FilePath, size: int) -> Iterator[bytes]:
    compression = ""
    try:
        with Path(path).open("rb") as file:
            stream = file
            for name, (magic, module) in COMPRESSIONS.items():
                if re.match(magic, file.peek(8)):
                    compression, stream = name, module.open(file)
            yield from iter(partial(stream.read, size), b"")
    except EOFError:
        raise InputError(f"the {compression} data is cut short", path) from None
    except MemoryError:  # an xz header may ask for a dictionary of any size
        raise InputError(f"the {compression} data needs more memory than there is", path) from None
    except (OSError, ValueError, zlib.error, lzma.LZMAError) as error:
        if compression and not getattr(error, "errno", None):
            raise InputError(f"the {compression} data is corrupt ({error})", path) from None
        raise InputError(f"cannot read it: {describe_os_error(error)}", path) from None


def _as_utf8(chunks: Iterator[bytes], path: FilePath) -> Iterator[bytes]:
    head = next(chunks, b"")
    for what, magic in OTHER_ARCHIVES.items():
        if re.match(magic, head):
            raise InputError(f"this is {what}; unpack it first", path)
    encoding = next((name for name, mark in WIDE_ENCODINGS.items() if re.match(mark, head)), None)
    if encoding is None:
        yield from chain([head], chunks)
        return
    try:
        for text in codecs.iterdecode(chain([head], chunks), encoding):
            yield text.encode("utf-8")
    except UnicodeError:
        raise InputError(f"the {encoding.upper()} text is corrupt or cut short", path) from None


def _with_line_feeds(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Text whose lines end in a bare carriage return gets line feeds instead."""
    head = next(chunks, b"")
    bare_returns = b"\n" not in head and b"\r" in head[:-1]
    for chunk in chain([head], chunks):
        yield chunk.replace(b"\r", b"\n") if bare_returns else chunk


def write_text(path: FilePath, pieces: Iterable[str]) -> None:
    """Compressed, if the suffix says so."""
    with (
        _packing(path) as stream,
        io.TextIOWrapper(stream, encoding="utf-8", errors="backslashreplace", newline="\n") as file,
    ):
        file.writelines(pieces)


def write_bytes(path: FilePath, data: bytes) -> None:
    with _packing(path) as stream:
        stream.write(data)


@contextmanager
def _packing(path: FilePath) -> Iterator[Any]:
    suffix = COMPRESSION_SUFFIX.search(Path(path).name)
    packing = COMPRESSORS[suffix[1].lower()] if suffix else nullcontext
    with replacing(path) as draft, draft.open("wb") as raw, packing(raw) as stream:
        yield stream


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Gives a draft to write, which then takes the path's place. A failure leaves the old file."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            yield target
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            yield draft
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write it: {describe_os_error(error)}", path) from None


def describe_os_error(error: BaseException) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
