"""SeDuMi's problem in a MAT-file: minimise cᵀx with Ax = b and x in the cones of K."""

import io
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import savemat

from ...errors import InputError
from ...problems import Floats, Ints, SemidefiniteProgram
from ...problems.conic.layout import NONNEGATIVE, ROTATED, SECOND_ORDER, SEMIDEFINITE, ZERO, Layout
from ...problems.semidefinite import CONES
from ..conventions import ConventionWarning
from ..limits import BLOCK_ORDER, DIMENSION
from ..source import Source
from ..text import FilePath, write_bytes
from .matlab import read_variables

# In the order of x, after the free variables.
_FIELDS = {"l": NONNEGATIVE, "q": SECOND_ORDER, "r": ROTATED, "s": SEMIDEFINITE}
_COMPLEX_FIELDS = ("scomplex", "xcomplex", "ycomplex", "z")
_OTHER_CONES = {"e": "exponential", "ep": "exponential", "ed": "exponential", "p": "power"}


def read_sedumi(source: Source) -> SemidefiniteProgram:
    variables = read_variables(source, ("A", "At", "b", "c", "C", "K"))
    try:
        return replace(_program(variables, source.path))
    except InputError as fault:
        raise InputError(fault.cause, source.path) from None
    except ValueError as fault:
        raise InputError(str(fault), source.path) from None


def _program(variables: dict[str, Any], path: FilePath) -> SemidefiniteProgram:
    given = {"A": variables.get("At"), "c": variables.get("C")} | variables
    if missing := [name for name in "Abc" if given.get(name) is None]:
        raise ValueError(f"SeDuMi's problem needs A (or At), b and c, and {missing[0]} is missing")
    A, b, c = (_matrix(given[name], name) for name in "Abc")
    free, cones = _cones(given["K"], path) if "K" in given else (0, [])
    if not (free or cones):
        cones = [(NONNEGATIVE, max(c.shape))]
    sizes = [n if kind == SEMIDEFINITE else -n for kind, n in cones]
    length = free + sum(n * n if n > 0 else -n for n in sizes)
    if length not in A.shape:
        raise ValueError(f"K describes {length} variables, but A is {A.shape[0]} by {A.shape[1]}")
    A = A.T if A.shape[0] == length else A
    if max(A.shape[0], (length + free + sum(map(abs, sizes))) // 2) > DIMENSION.value:
        raise DIMENSION.exceeded("the number of variables or equations", path)
    equations = A.shape[0]
    names = [CONES[kind] for kind, _ in cones] + [CONES[ZERO]] * bool(equations)
    layout = Layout(sizes + [-equations] * bool(equations), names)
    own = layout.triangles()[: -equations or None]

    def variable(index: Ints) -> Ints:
        upper = layout.position(*layout.places(index[index >= free] - free))
        found = index.astype(np.int64)
        found[index >= free] = free + np.searchsorted(own, upper)
        return found

    (priced, costs), (rows, sides) = _vector(c, length, "c"), _vector(b, equations, "b")
    first = length - free
    return layout.program(
        np.bincount(variable(priced), costs, free + len(own)).astype(np.float64),
        np.concatenate([1 + free + np.arange(len(own)), 1 + variable(A.col), 0 * rows]),
        np.concatenate([own, first + A.row.astype(np.int64), first + rows]),
        np.concatenate([np.ones(len(own)), A.data, sides]),
    )


def _matrix(given: Any, name: str) -> sparse.coo_array:
    if given.dtype.kind == "c":
        raise ValueError(f"{name} is complex; only real problems are read")
    if given.dtype.kind not in "fiub" or given.ndim != 2:
        raise ValueError(f"{name} is not a matrix of numbers")
    if sparse.issparse(given):
        # SciPy's own routines would trust the indices.
        parts = given.data.astype(np.float64), given.indices, given.indptr
        (given := sparse.csc_array(parts, shape=given.shape)).check_format()
    matrix = sparse.coo_array(given.astype(np.float64))
    if not np.isfinite(matrix.data).all():
        raise ValueError(f"{name} holds NaN or infinity")
    return matrix


def _vector(given: sparse.coo_array, length: int, name: str) -> tuple[Ints, Floats]:
    """Its nonzeros. A scalar 0 stands for any length."""
    size = given.shape[0] * given.shape[1]
    if size != length and (size > 1 or given.data.any()):
        raise ValueError(f"{name} has {size} entries, where A and K call for {length}")
    return given.row + given.shape[0] * given.col.astype(np.int64), given.data


def _cones(K: Any, path: FilePath) -> tuple[int, list[tuple[int, int]]]:
    """The number of free variables, and each cone's kind and size."""
    if K.dtype.names is None and K.size and K.dtype != object:
        raise ValueError("K is not a structure")
    present = set(K.dtype.names or ()) & {"f", *_FIELDS, *_COMPLEX_FIELDS, *_OTHER_CONES}
    counts: dict[str, list[int]] = {}
    for field in sorted(present):
        values = _matrix(K[field].flat[0], f"K.{field}").data
        if field in _COMPLEX_FIELDS and values.any():
            raise ValueError(f"K.{field} declares complex data; only real problems are read")
        if field in _OTHER_CONES and values.any():
            raise ValueError(f"K.{field} declares {_OTHER_CONES[field]} cones, which are not read")
        if (values < 0).any() or (values % 1).any():
            raise ValueError(f"K.{field} must hold whole numbers that are not negative")
        counts[field] = [int(value) for value in values if value]
    if max(counts.get("s", []), default=0) > BLOCK_ORDER.value:
        raise BLOCK_ORDER.exceeded("the order of a block in K.s", path)
    cones = [(kind, n) for field, kind in _FIELDS.items() for n in counts.get(field, [])]
    return sum(counts.get("f", [])), cones


def write_sedumi(problem: SemidefiniteProgram, path: FilePath) -> None:
    """A block that is not made of variables gets slack variables, and a constant in the objective
    a variable that is fixed at 1. So the file has the same status and optimum."""
    if problem.maximize:
        cause = "SeDuMi minimises, so the objective is negated"
        warnings.warn(f"{path}: {cause}", ConventionWarning, stacklevel=4)
    problem, layout = problem.minimisation(), Layout.of(problem)
    at, kinds = layout.position(problem.block, problem.row, problem.column), layout.kinds
    is_own = _made_of_variables(problem, layout)
    own, slack = is_own[problem.block], layout.triangles()
    slack = slack[~is_own[layout.places(slack)[0]]]
    is_free = np.ones(problem.variables, dtype=bool)
    is_free[problem.matrix[own] - 1] = False
    free, fixed = int(is_free.sum()), int(bool(problem.offset))

    blocks = np.concatenate([np.flatnonzero(kinds == kind) for kind in _FIELDS.values()])
    ordered, rank = Layout(layout.sizes[blocks]), np.zeros(len(kinds), dtype=np.int64)
    rank[blocks] = np.arange(len(blocks))

    def columns(position: Ints) -> tuple[Ints, Ints]:
        """Of an entry and of its mirror image, which get half of each coefficient."""
        block, row, column = layout.places(position)
        upper, lower = (ordered.position(rank[block], *p) for p in ((row, column), (column, row)))
        return free + fixed + upper, free + fixed + lower

    length, home = free + fixed + ordered.size, np.tile(np.cumsum(is_free) - 1, (2, 1))
    home[:, problem.matrix[own] - 1] = columns(at[own])
    terms, constants = ~own & (problem.matrix > 0), problem.matrix == 0
    (loose,) = np.nonzero(kinds[layout.places(slack)[0]] != ZERO)
    index = np.hstack([home[:, problem.matrix[terms] - 1], columns(slack[loose])])
    rows = np.append(np.searchsorted(slack, at[terms]), loose)
    values = np.append(problem.value[terms], -np.ones(len(loose)))
    At = sparse.csc_matrix(
        (
            np.append(np.tile(values / 2, 2), [1.0] * fixed),
            (np.r_[index.ravel(), [free] * fixed], np.r_[rows, rows, [len(slack)] * fixed]),
        ),
        shape=(length, len(slack) + fixed),
    )
    b = np.append(np.zeros(len(slack)), [1.0] * fixed)
    b[np.searchsorted(slack, at[constants])] = problem.value[constants]
    c = np.bincount(home.ravel(), np.tile(problem.c / 2, 2), length).astype(np.float64)
    c[free : free + fixed] = problem.offset
    K = {field: 1.0 * layout.orders[kinds == kind][None] for field, kind in _FIELDS.items()}
    K |= {"f": np.array([[1.0 * (free + fixed)]]), "l": K["l"].sum(keepdims=True)}
    content = io.BytesIO()
    savemat(content, {"At": At, "b": b[:, None], "c": c[:, None], "K": K}, do_compression=True)
    # With no date in the header, the same problem gives the same bytes.
    write_bytes(path, b"MATLAB 5.0 MAT-file".ljust(116) + content.getvalue()[116:])


def _made_of_variables(problem: SemidefiniteProgram, layout: Layout) -> Any:
    """For each block, whether each of its entries is a variable that no earlier one is."""
    n, count = layout.orders, len(layout.sizes)
    entries = np.where(layout.sizes > 0, n * (n + 1) // 2, n)
    at = layout.position(problem.block, problem.row, problem.column)
    lone = (problem.matrix > 0) & (problem.value == 1) & (np.bincount(at)[at] == 1)
    (listed,) = np.nonzero(
        lone & (np.bincount(problem.block, lone, count) == entries)[problem.block]
    )
    listed = listed[layout.kinds[problem.block[listed]] != ZERO]
    listed = listed[np.argsort(at[listed], kind="stable")]
    first = listed[np.unique(problem.matrix[listed], return_index=True)[1]]
    return np.bincount(problem.block[first], minlength=count) == entries
