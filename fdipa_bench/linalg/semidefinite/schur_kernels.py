"""The loops that add pieces of Mᵢⱼ = <Fᵢ, YFⱼS⁻¹> to the upper triangle of M, and factorise it.

A batch keeps its pieces' values side by side, in lanes, so that the innermost loops vectorise.
If `packed` is not empty, M is one row, and holds the pair of pieces p ≤ q at `packed[p]` + q.
"""

import numpy as np

from ...jit import borrowing_kernel, inner_vector_kernel, vector_kernel
from ...problems import Floats, Ints
from ..blas import LOWER, NO, TRANSPOSE, at, gemm
from .block_matrices import dpotrf, dtrsv
from .schur_pieces import Pieces


@vector_kernel
def clear(M: Floats) -> None:
    for i in range(len(M)):
        for j in range(np.uint64(i), np.uint64(M.shape[1])):
            M[i, j] = 0.0


@borrowing_kernel
def factor(M: Floats, shift: float, status: Ints) -> bool:
    """In place, with the diagonal raised by the share `shift`. A zero there counts as 1."""
    for i in range(len(M)):
        M[i, i] = (abs(M[i, i]) if M[i, i] else 1.0) * (1 + shift)
    dpotrf(LOWER, len(M), at(M, 0), max(len(M), 1), at(status, 0))
    total = 0.0
    for i in range(len(M)):
        total += M[i, i]
    return bool(status[0] == 0 and np.isfinite(total))


@borrowing_kernel
def solve(L: Floats, d: Floats) -> None:
    for operation in NO, TRANSPOSE:
        dtrsv(LOWER, operation, NO, len(d), at(L, 0), max(len(d), 1), at(d, 0), 1)


@vector_kernel
def add_entrywise(
    pieces: Pieces, chosen: Ints, Y: Floats, Z: Floats, M: Floats, packed: Ints
) -> None:
    """Formula F3, with Z = S⁻¹. Where each later piece is one entry, the loop is flat."""
    edges, variable, last, starts, order, anchor, other, weight = pieces
    for p in chosen:
        start, k, i = np.uint64(starts[p]), np.uint64(order[p]), np.uint64(variable[p])
        for e in range(edges[p], edges[p + 1]):
            a, b, w = start + anchor[e] * k, start + other[e] * k, weight[e]
            f = np.uint64(edges[p])
            if edges[p + 1] - edges[p] == 1 and not len(packed):
                # Pieces of equal size stand in the order of their variables.
                for q in range(np.uint64(p), np.uint64(last[p])):
                    pair = _pair(Y, Z, a, b, anchor[f], other[f])
                    M[i, np.uint64(variable[q])] += w * weight[f] * pair
                    f += np.uint64(1)
                continue
            for q in range(np.uint64(p), np.uint64(last[p])):
                total, end = 0.0, np.uint64(edges[q + np.uint64(1)])
                while f < end:
                    total += weight[f] * _pair(Y, Z, a, b, anchor[f], other[f])
                    f += np.uint64(1)
                _add(M, packed, p, q, variable, w * total)


@inner_vector_kernel
def _add(M: Floats, packed: Ints, p: int, q: int, variable: Ints, value: float) -> None:
    """To the entry of the pieces p ≤ q."""
    if len(packed):
        M[0, packed[p] + q] += value
    else:
        i, j = np.uint64(variable[p]), np.uint64(variable[q])
        M[min(i, j), max(i, j)] += value


@inner_vector_kernel
def _pair(Y: Floats, Z: Floats, a: np.uint64, b: np.uint64, u: int, v: int) -> float:
    """For an entry whose rows start at a and b, and one in the columns u and v."""
    straight = Y[a + u] * Z[b + v] + Y[b + v] * Z[a + u]
    return straight + Y[a + v] * Z[b + u] + Y[b + u] * Z[a + v]


@vector_kernel
def add_rank_ones(
    pieces: Pieces, chosen: Ints, supports: Ints, Y: Floats, Z: Floats, u: Floats, w: Floats,
    M: Floats, packed: Ints,
) -> None:  # fmt: skip
    """With u = Yf and w = Zf, G is uwᵀ/f₀. f₀ lies on the diagonal, so it is twice its weight."""
    edges, variable, last, starts, order, anchor, other, weight = pieces
    for p in chosen:
        start, k, first = np.uint64(starts[p]), np.uint64(order[p]), edges[p]
        for t in range(k):
            u[t] = w[t] = 0.0
        for e in range(first, first + supports[p]):
            row, f = start + other[e] * k, weight[e] * (1 + (e == first))
            for t in range(k):
                u[t] += f * Y[row + t]
                w[t] += f * Z[row + t]
        for q in range(np.uint64(p), np.uint64(last[p])):
            head, total = np.uint64(edges[q]), 0.0
            if supports[q]:
                g = 2 * weight[head]
                by_u, by_w = g * u[other[head]], g * w[other[head]]
                for s in range(head + np.uint64(1), head + np.uint64(supports[q])):
                    by_u, by_w = by_u + weight[s] * u[other[s]], by_w + weight[s] * w[other[s]]
                total = by_u * by_w / g
            else:
                for s in range(head, np.uint64(edges[q + np.uint64(1)])):
                    total += weight[s] * (u[anchor[s]] * w[other[s]] + u[other[s]] * w[anchor[s]])
            _add(M, packed, p, q, variable, total / (2 * weight[first]))


@vector_kernel
def add_by_products(
    pieces: Pieces, chosen: Ints, Y: Floats, Z: Floats, left: Floats, right: Floats, G: Floats,
    M: Floats, packed: Ints,
) -> None:  # fmt: skip
    """Formula F1 for one piece at a time. For each term `left` has Yeₐ and Yu, and `right` has Zu
    and Zeₐ."""
    edges, variable, last, starts, order, anchor, other, weight = pieces
    for p in chosen:
        start, k, end = np.uint64(starts[p]), np.uint64(order[p]), np.uint64(0)
        first = second = end
        for e in range(edges[p], edges[p + 1]):
            a, b, w = start + anchor[e] * k, start + other[e] * k, weight[e]
            if e == edges[p] or anchor[e] != anchor[e - 1]:
                first, second, end = end, end + k, end + k + k
                for t in range(k):
                    left[first + t], right[second + t] = Y[a + t], Z[a + t]
                    left[second + t] = right[first + t] = 0.0
            for t in range(k):
                left[second + t] += w * Y[b + t]
                right[first + t] += w * Z[b + t]
        gemm(NO, TRANSPOSE, k, k, end // k, 1.0, at(left, 0), k, at(right, 0), k, 0.0, at(G, 0), k)
        f = np.uint64(edges[p])
        for q in range(np.uint64(p), np.uint64(last[p])):
            total, end = 0.0, np.uint64(edges[q + np.uint64(1)])
            while f < end:
                total += weight[f] * (G[anchor[f] * k + other[f]] + G[other[f] * k + anchor[f]])
                f += np.uint64(1)
            _add(M, packed, p, q, variable, total)


@vector_kernel
def add_by_rows(
    pieces: Pieces, place: Ints, chosen: Ints, slots: Ints, Y: Floats, Z: Floats, rows: Floats,
    work: Floats, G: Floats, M: Floats, packed: Ints,
) -> None:  # fmt: skip
    """Formula F2 for one piece at a time, whose many terms make each entry of G + Gᵀ a long dot
    product. `slots` holds those entries' rows, in rising order, their columns, and their places."""
    edges, variable, last, _, _, _, _, weight = pieces
    own, width = work[2], np.uint64(rows.shape[1])
    for p in chosen:
        _list_terms(pieces, p, Y, Z, rows, work)
        for s in range(slots.shape[1]):
            a, b, total = slots[0, s], slots[1, s], 0.0
            if s == 0 or a != slots[0, s - 1]:
                for t in range(np.uint64(0), width, np.uint64(4)):
                    for k in range(np.uint64(4)):
                        own[t + k] = rows[a, t + (k ^ np.uint64(2))]
            for t in range(width):
                total += own[t] * rows[b, t]
            G[slots[2, s]] = total
        e = np.uint64(edges[p])
        for q in range(np.uint64(p), np.uint64(last[p])):
            total, end = 0.0, np.uint64(edges[q + np.uint64(1)])
            while e < end:
                total += weight[e] * G[place[e]]
                e += np.uint64(1)
            _add(M, packed, p, q, variable, total)


@inner_vector_kernel
def _list_terms(pieces: Pieces, p: int, Y: Floats, Z: Floats, rows: Floats, work: Floats) -> None:
    """For each term, four columns: Yeₐ, Yu, Zu and Zeₐ. Any columns left over are zero."""
    edges, _, _, starts, order, anchor, other, weight = pieces
    start, k, t = np.uint64(starts[p]), np.uint64(order[p]), 0
    for e in range(edges[p], edges[p + 1]):
        a, b, w = start + anchor[e] * k, start + other[e] * k, weight[e]
        if e == edges[p] or anchor[e] != anchor[e - 1]:
            for i in range(k):
                work[0, i], work[1, i] = w * Y[b + i], w * Z[b + i]
        else:
            for i in range(k):
                work[0, i] += w * Y[b + i]
                work[1, i] += w * Z[b + i]
        if e + 1 == edges[p + 1] or anchor[e] != anchor[e + 1]:
            c0, c1, c2, c3 = np.uint64(t), np.uint64(t + 1), np.uint64(t + 2), np.uint64(t + 3)
            for i in range(k):
                rows[i, c0], rows[i, c1] = Y[a + i], work[0, i]
                rows[i, c2], rows[i, c3] = work[1, i], Z[a + i]
            t += 4
    for i in range(k):
        for c in range(np.uint64(t), np.uint64(rows.shape[1])):
            rows[i, c] = 0.0


@vector_kernel
def spread_terms(pieces: Pieces, chosen: Ints, X: Floats, out: Floats) -> None:
    """For term t of each piece, put Xeₐ in out[2t, lane] and add Xu to out[2t + 1, lane]."""
    edges, _, _, _, _, anchor, other, weight = pieces
    for lane in range(len(chosen)):
        p, t = chosen[lane], -1
        for e in range(edges[p], edges[p + 1]):
            a, b, w = anchor[e], other[e], weight[e]
            if e == edges[p] or a != anchor[e - 1]:
                t += 2
                for i in range(len(X)):
                    out[t - 1, lane, i] = X[a, i]
            for i in range(len(X)):
                out[t, lane, i] += w * X[b, i]


@vector_kernel
def add_sampled(rows: Ints, columns: Ints, left: Floats, right: Floats, G: Floats) -> None:
    """Formula F2: G[slot] += (G + Gᵀ)[row, column], from terms indexed [row, term, lane]."""
    for slot in range(len(rows)):
        a, b = rows[slot], columns[slot]
        for half in range(left.shape[1] // 2):
            s, t = 2 * half, 2 * half + 1
            for lane in range(G.shape[1]):
                G[slot, lane] += (
                    left[a, s, lane] * right[b, t, lane]
                    + left[a, t, lane] * right[b, s, lane]
                    + left[b, s, lane] * right[a, t, lane]
                    + left[b, t, lane] * right[a, s, lane]
                )


@vector_kernel
def add_contracted(
    pieces: Pieces, place: Ints, chosen: Ints, G: Floats, totals: Floats, M: Floats, packed: Ints
) -> None:
    """Mᵢⱼ += <Fⱼ, G> for each lane's piece i and the pieces j from it on."""
    edges, variable, last, _, _, _, _, weight = pieces
    for q in range(chosen[0], last[chosen[0]]):
        e, end = edges[q], edges[q + 1]
        while e + 4 <= end:
            a, b, c, d = place[e], place[e + 1], place[e + 2], place[e + 3]
            wa, wb, wc, wd = weight[e], weight[e + 1], weight[e + 2], weight[e + 3]
            for lane in range(len(totals)):
                totals[lane] += (
                    wa * G[a, lane] + wb * G[b, lane] + wc * G[c, lane] + wd * G[d, lane]
                )
            e += 4
        for f in range(e, end):
            a, wa = place[f], weight[f]
            for lane in range(len(totals)):
                totals[lane] += wa * G[a, lane]
        j = np.uint64(variable[q])
        for lane in range(len(totals)):
            if chosen[lane] <= q and len(packed):
                M[0, packed[np.uint64(chosen[lane])] + np.uint64(q)] += totals[lane]
            elif chosen[lane] <= q:
                i = np.uint64(variable[np.uint64(chosen[lane])])
                M[min(i, j), max(i, j)] += totals[lane]
            totals[lane] = 0.0
