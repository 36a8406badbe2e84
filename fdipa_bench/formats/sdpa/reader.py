"""Reads an SDPA file, and tells the sparse form from the dense one."""

from pathlib import Path

import numpy as np

from ...problems import SemidefiniteProgram
from ...problems.exact import ExactSemidefiniteProgram
from ..source import Fault, Source
from .body import ENTRY_LENGTH, Body, Reading, as_dense, as_sparse, dense_places, read_body
from .header import Cursor, read_header

SAMPLE_LINES = 1000
DROPPED_SECTIONS = {b"*INTEGER": "integrality", b"*RANK1": "the rank-one condition of *RANK1"}


def read_sdpa(source: Source) -> SemidefiniteProgram:
    return _reading(source).program()


def read_exact_sdpa(source: Source) -> ExactSemidefiniteProgram:
    return _reading(source).exact_program()


def _reading(source: Source) -> Reading:
    cursor = Cursor(source)
    body = read_body(source, read_header(cursor), cursor)
    if not len(body.counts):
        raise source.fault("the file ends before its first matrix entry", len(source.data))
    for marker, what in DROPPED_SECTIONS.items():
        if (section := source.data.find(b"\n" + marker)) >= 0:
            source.warn(f"{what} is dropped, and the SDP relaxation is solved", section + 1)

    if len(body.numbers) != body.header.dense_length:
        # It is sparse or faulty, so its looks only choose the message.
        seems_dense = _has_braces(body) or ".dat" in _suffixes(body)
        return as_dense(body) if seems_dense and not _looks_like_entries(body) else as_sparse(body)
    if not _looks_like_entries(body):
        return as_dense(body)
    return _read_look_alike(body) if _breaks_only_between_rows(body) else as_sparse(body)


def _looks_like_entries(body: Body) -> bool:
    """Whether at least half of the lines have five numbers and start with three indices."""
    counts = body.counts[:SAMPLE_LINES]
    first = body.first[:SAMPLE_LINES][counts == ENTRY_LENGTH]
    indices = body.numbers[first[:, None] + np.arange(3)]
    like_entry = ((indices == np.floor(indices)) & (indices >= [0, 1, 1])).all(axis=1)
    return 2 * int(like_entry.sum()) >= len(counts)


def _breaks_only_between_rows(body: Body) -> bool:
    _, _, column = dense_places(body.header)
    return not column[body.first % len(column)].any()


def _read_look_alike(body: Body) -> Reading:
    """Dense rows of five whole numbers look like entries. Only here can the file's name matter."""
    try:
        dense = as_dense(body)
    except Fault:
        return as_sparse(body)
    try:
        sparse = as_sparse(body)
    except Fault:
        if ".dat-s" in _suffixes(body) and not _has_braces(body):
            raise
        return dense
    is_dense = _has_braces(body) or ".dat" in _suffixes(body)
    form = "dense" if is_dense else "sparse"
    cause = f"the matrices make sense both as sparse and as dense data, and are read as {form}"
    body.source.warn(cause, body.start[0])
    return dense if is_dense else sparse


def _has_braces(body: Body) -> bool:
    return body.source.data.find(b"{", body.start[0]) >= 0


def _suffixes(body: Body) -> list[str]:
    return [suffix.lower() for suffix in Path(body.source.path).suffixes]
