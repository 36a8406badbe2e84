"""Proves that a symmetric matrix of rationals is positive semidefinite.

The one step in floating point is `passes_cholesky`. It assumes IEEE doubles, and a LAPACK that
forms each entry of the factor from its usual sum, in any order, with or without fused operations.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations_with_replacement

import numpy as np
from gmpy2 import mpq
from scipy import sparse
from scipy.linalg.lapack import dpotrf
from scipy.sparse.csgraph import connected_components

from ...problems import Floats
from .finding import Rejected

Matrix = Mapping[tuple[int, int], mpq]  # the entries with row ≤ column; one that is absent is 0
SparseVector = Mapping[int, mpq]

PIVOT_WORK = 2**29  # for each part; an exact pivot of b bits, at order n, counts as n²(b + 64)
LARGEST_ORDER = 20_000
# These two keep a short proof from taking far more memory than it and its problem do.
KERNEL_FILL = 1_000_000
_ORDER_ACROSS_BLOCKS = 1_000


def require_semidefinite(
    A: Matrix, kernel: Sequence[SparseVector], name: str, largest_block: int = LARGEST_ORDER
) -> None:
    """If AU = 0 and A + UUᵀ ⪰ 0, then A ⪰ 0. So a kernel lets a singular A pass as definite."""
    if _fill(kernel) > len(A) + KERNEL_FILL:
        raise Rejected(f"the kernel would add over {KERNEL_FILL:,} entries to {name}")
    columns = _columns(A, {j for u in kernel for j in u})
    filled = defaultdict(mpq, A)
    for u in kernel:
        product: dict[int, mpq] = defaultdict(mpq)
        for j, weight in u.items():
            for i, a in columns[j].items():
                product[i] += a * weight
        if any(product.values()):
            raise Rejected(f"a vector is not in the kernel of {name}")
        for i, j in combinations_with_replacement(sorted(u), 2):
            filled[i, j] += u[i] * u[j]
    for part in _connected_parts(filled):
        order, row = len({i for place in part for i in place}), min(part)[0] + 1
        if order > max(largest_block, _ORDER_ACROSS_BLOCKS):
            raise Rejected(f"{name} links {order:,} rows to row {row}, more than any block has")
        if not _is_semidefinite(part):
            raise Rejected(f"{name} is not proved semidefinite in the rows linked to row {row}")


def _fill(kernel: Sequence[SparseVector]) -> int:
    """A bound on the entries in one triangle of UUᵀ. Long numbers count as several."""
    rows = len({i for u in kernel for i in u})
    places = min(rows * (rows + 1), sum(len(u) * (len(u) + 1) for u in kernel)) // 2
    bits = [
        a.numerator.bit_length() + a.denominator.bit_length() for u in kernel for a in u.values()
    ]
    return places * (1 + max(bits, default=0) // 512)


def _columns(A: Matrix, wanted: set[int]) -> dict[int, dict[int, mpq]]:
    columns: dict[int, dict[int, mpq]] = {j: {} for j in wanted}
    for (i, j), a in A.items():
        if j in columns:
            columns[j][i] = a
        if i in columns:
            columns[i][j] = a
    return columns


def _connected_parts(A: Matrix) -> Iterable[Matrix]:
    places = [place for place, a in A.items() if a]
    if not places:
        return []
    rows, columns = np.array(places).T
    graph = sparse.coo_array((np.ones(len(rows)), (rows, columns)), (columns.max() + 1,) * 2)
    labels = connected_components(graph, directed=False)[1][rows]
    parts: dict[int, dict[tuple[int, int], mpq]] = defaultdict(dict)
    for label, place in zip(labels.tolist(), places, strict=True):
        parts[label][place] = A[place]
    return parts.values()


def _is_semidefinite(A: Matrix) -> bool:
    """While doubles cannot tell, eliminate the largest pivot exactly. A holds no zeros."""
    work = 0
    while True:
        diagonal = {i: a for (i, j), a in A.items() if i == j and a > 0}
        if not all(i in diagonal and j in diagonal for i, j in A):
            return False
        if len(A) == len(diagonal) or passes_cholesky(_scaled_doubles(A, diagonal), roundings=1):
            return True
        k = max(diagonal, key=diagonal.__getitem__)
        work += len(diagonal) ** 2 * (A[k, k].numerator.bit_length() + 64)
        if work > PIVOT_WORK:
            return False
        A = _schur_complement(A, k)


def _schur_complement(A: Matrix, k: int) -> Matrix:
    column = {i + j - k: a for (i, j), a in A.items() if (i == k) != (j == k)}
    multipliers = {i: a / A[k, k] for i, a in column.items()}
    rest = defaultdict(mpq, {place: a for place, a in A.items() if k not in place})
    for i, j in combinations_with_replacement(sorted(column), 2):
        rest[i, j] -= multipliers[i] * column[j]
    return {place: a for place, a in rest.items() if a}


def _scaled_doubles(A: Matrix, diagonal: SparseVector) -> Floats:
    require_room(len(diagonal))
    index = {i: k for k, i in enumerate(sorted(diagonal))}
    scale = {i: inverse_root(a) for i, a in diagonal.items()}
    doubles = np.zeros((len(index), len(index)), order="F")
    for (i, j), a in A.items():
        doubles[index[i], index[j]] = nearest_double(a * scale[i] * scale[j])
    return doubles


def passes_cholesky(doubles: Floats, roundings: int) -> bool:
    """If true, A ≻ 2⁻⁵³I, for any A with a diagonal in [1/2, 4] that these doubles approximate.

    With ε = 2⁻⁵³, each double of the upper triangle must be within roundings·ε·√(aᵢᵢaⱼⱼ) of aᵢⱼ.
    (One rounding is, unless aᵢⱼ is so large that the factorisation fails.) Lowering the diagonal
    adds one such unit of error, and a factorisation that ends with finite numbers is exact for a
    matrix within n + 2 more. An error of k units in each entry is, as a matrix, at most
    nkε·diag(A). We take off over twice that, which also covers the terms in ε², any underflow, and
    the 2⁻⁵³I. The doubles are overwritten.
    """
    n = len(doubles)
    doubles[np.diag_indices(n)] *= 1 - n * (n + roundings + 4) * 2.0**-52
    factor, failure = dpotrf(doubles, lower=False, overwrite_a=True)
    return failure == 0 and bool(np.isfinite(factor).all())


def inverse_root(a: mpq) -> mpq:
    """A power of two, d, with 1/2 < d²a < 4."""
    return mpq(2) ** -((a.numerator.bit_length() - a.denominator.bit_length()) // 2)


def nearest_double(a: mpq) -> float:
    """Python rounds a quotient of integers correctly, however long they are."""
    try:
        return int(a.numerator) / int(a.denominator)
    except OverflowError:
        return np.nan


def require_room(order: int) -> None:
    if order > LARGEST_ORDER:
        raise Rejected(f"the check needs a dense matrix of order {order:,}, over {LARGEST_ORDER:,}")
