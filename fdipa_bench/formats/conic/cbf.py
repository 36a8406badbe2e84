"""The Conic Benchmark Format: variables in cones, with Ax + b in cones and H(x) + D ⪰ 0.

The blocks are the cones of VAR, PSDVAR, CON and PSDCON, in that order and without the free ones.
"""

from collections.abc import Iterator

import numpy as np

from ...problems import Floats, Ints, SemidefiniteProgram
from ...problems.conic.layout import SEMIDEFINITE, Layout
from ...problems.semidefinite import CONES
from ..source import Source
from ..text import FilePath, write_text
from .cbf_sections import DOMAINS, SectionReader, Sections

_CONE_OF = {"L+": "nonnegative", "L=": "zero", "Q": "second-order", "QR": "rotated"}
_DOMAIN_OF = {cone: domain for domain, cone in _CONE_OF.items()}
_NONE = np.zeros(0, np.int64)


class _Scalars:
    """The entries of VAR or CON: each one's sign in its cone (0 if free), and its place there."""

    def __init__(self, file: Sections, keyword: str) -> None:
        sizes, domains = file.sizes.get(keyword, _NONE), file.domains.get(keyword, _NONE)
        signs = np.select([domains == DOMAINS.index(name) for name in ("F", "L-")], [0, -1], 1)
        self.sign = np.repeat(signs, sizes)
        self.place = np.cumsum(self.sign != 0) - 1
        self.sizes = -sizes[signs != 0]
        self.cones = [_CONE_OF.get(DOMAINS[k], "nonnegative") for k in domains[signs != 0].tolist()]


def read_cbf(source: Source) -> SemidefiniteProgram:
    file = SectionReader(source).read()
    x, rows = _Scalars(file, "VAR"), _Scalars(file, "CON")
    X, H = (file.sizes.get(keyword, _NONE) for keyword in ("PSDVAR", "PSDCON"))
    matrix = [CONES[SEMIDEFINITE]]
    cones = x.cones + matrix * len(X) + rows.cones + matrix * len(H)
    layout = Layout(np.concatenate([x.sizes, X, rows.sizes, H]), cones)
    first_X, first_row, first_H = np.cumsum([len(x.sizes), len(X), len(rows.sizes)])
    scalars, triangles = len(x.sign), layout.starts[first_X] + Layout(X).triangles()
    c = np.zeros(scalars + len(triangles))
    entries = [
        (1 + np.arange(scalars), x.place, 1.0 * x.sign),
        (1 + np.arange(scalars, len(c)), triangles, np.ones(len(triangles))),
    ]
    for keyword, (indices, given) in file.tables.items():
        variable, values = indices[-1], given
        if keyword.endswith("FCOORD"):
            j, row, column = indices[-3:]
            variable = scalars + np.searchsorted(
                triangles, layout.position(first_X + j, row, column)
            )
            values = np.where(row == column, 1.0, 2.0) * given
        elif keyword == "HCOORD":
            variable = indices[1]
        elif keyword in ("BCOORD", "DCOORD"):
            variable, values = 0 * variable - 1, -given
        i = indices[0]
        if keyword.startswith("OBJ"):
            c[variable] = values
        elif keyword in ("HCOORD", "DCOORD"):
            entries.append((1 + variable, layout.position(first_H + i, *indices[-2:]), values))
        else:
            at = layout.starts[first_row] + rows.place[i]
            entries.append((1 + variable, at, rows.sign[i] * values))
    number, position, value = map(np.concatenate, zip(*entries, strict=True))
    if not (np.isfinite(value).all() and np.isfinite(c).all()):
        raise source.fault("an entry off a diagonal is too large to be doubled", len(source.data))
    kept, objective = value != 0, {"offset": file.offset, "maximize": file.maximize}
    return layout.program(c, number[kept], position[kept], value[kept], **objective)


def write_cbf(problem: SemidefiniteProgram, path: FilePath) -> None:
    """x stays as it is: every variable is free, and every block is a constraint."""
    write_text(path, _lines(problem))


def _lines(problem: SemidefiniteProgram) -> Iterator[str]:
    layout, m = Layout.of(problem), problem.variables
    yield f"VER\n3\n\nOBJSENSE\n{'MAX' if problem.maximize else 'MIN'}\n"
    yield f"\nVAR\n{m} 1\nF {m}\n" if m else "\nVAR\n0 0\n"
    is_matrix, lengths = layout.sizes > 0, np.maximum(-layout.sizes, 0)
    yield from _table("PSDCON", layout.sizes[is_matrix])
    if lengths.any():
        yield f"\nCON\n{lengths.sum()} {np.count_nonzero(lengths)}\n"
        cones = zip(layout.kinds.tolist(), lengths.tolist(), strict=True)
        yield from (f"{_DOMAIN_OF[CONES[kind]]} {n}\n" for kind, n in cones if n)
    yield from _table("OBJACOORD", np.flatnonzero(problem.c), problem.c[problem.c != 0])
    if problem.offset:
        yield f"\nOBJBCOORD\n{float(problem.offset)!r}\n"
    block, variable, value = problem.block, problem.matrix - 1, problem.value
    row, number = (
        (np.cumsum(lengths) - lengths)[block] + problem.row,
        np.cumsum(is_matrix)[block] - 1,
    )
    term, in_matrix, lower = variable >= 0, is_matrix[block], (problem.column, problem.row)
    for keyword, chosen, columns in (
        ("ACOORD", ~in_matrix & term, (row, variable, value)),
        ("BCOORD", ~in_matrix & ~term, (row, -value)),
        ("HCOORD", in_matrix & term, (number, variable, *lower, value)),
        ("DCOORD", in_matrix & ~term, (number, *lower, -value)),
    ):
        yield from _table(keyword, *(column[chosen] for column in columns))


def _table(keyword: str, *columns: Ints | Floats) -> Iterator[str]:
    if len(columns[0]):
        yield f"\n{keyword}\n{len(columns[0])}\n"
        line = " ".join(["{!r}"] * len(columns)) + "\n"
        yield from map(line.format, *(column.tolist() for column in columns))
