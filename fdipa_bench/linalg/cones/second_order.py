"""Second-order cones x₀ ≥ ‖x₁‖, with the scaling of Nesterov and Todd.

Let J = diag(1, −I) and det x = xᵀJx. W = η·W̄ has Wy = W⁻¹s = λ, where W̄ is the hyperbolic
rotation that takes (1, 0) to w. Then H = W⁻², and with u = w₁/‖w₁‖ and κ = (w₀ + ‖w₁‖)²,

    η²H = 2(Jw)(Jw)ᵀ − J = I + (κ − 1)aaᵀ − (1 − 1/κ)bbᵀ,    a = (1, −u)/√2,  b = (1, u)/√2.

In the last form a long cone keeps M sparse, and stays definite if a and b border it.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...jit import borrowing_kernel, inner_kernel
from ...problems import Floats, Ints
from .cone import Factored, VectorCone

index = np.uint64
ONE = index(1)


class Scaling(NamedTuple):
    """Cone k has the entries from `starts[k]` up to `starts[k + 1]`."""

    starts: Ints
    w: Floats
    point: Floats  # λ
    eta: Floats
    determinant: Floats  # of λ


class SecondOrder(VectorCone):
    """A point's factor holds each cone's √det."""

    def __init__(self, G: sparse.csr_array, lengths: Ints) -> None:
        super().__init__(G)
        starts, count = np.append(0, np.cumsum(lengths)).astype(index), len(lengths)
        self._scaling = Scaling(starts, *np.empty((2, self.size)), *np.empty((2, count)))
        rows, by_cone = self.pattern, G.indptr[starts]
        used = sparse.csc_array((np.ones(G.nnz), G.indices.copy(), by_cone), (G.shape[1], count))
        used.sum_duplicates()
        self.pattern = sparse.hstack([rows, used, used], format="csc")
        self.signs = np.repeat([1.0, -1.0], [self.size + count, count])
        self._used = used.indptr.astype(index), used.indices.astype(index)

    def factor(self, X: Floats, slack: bool) -> Floats | None:
        roots = np.empty_like(self._scaling.eta)
        return roots if _find_roots(self._scaling.starts, X, roots) else None

    def longest_step(self, X: Factored, D: Floats, slack: bool, accuracy: float = 1e-2) -> float:
        lowest = _lowest(self._scaling.starts, X.matrix, X.factor, D)
        return -1 / lowest if lowest < 0 else np.inf

    def linearise(self, S: Factored, Y: Factored) -> None:
        _scale(self._scaling, *S, *Y)

    def target(self, sigma_mu: float, d: Floats, delta_S: Floats, delta_Y: Floats) -> Floats:
        _aim(self._scaling, sigma_mu, target := delta_S.copy(), delta_Y.copy())
        return target

    def multiplier(self, unknowns: Floats, target: Floats | None) -> Floats:
        _press(self._scaling, change := self.times(unknowns))
        return change if target is None else change + target

    def terms(self) -> tuple[Floats, Floats]:
        rows, weights = self._transposed.by_column, np.empty(len(self.signs))
        (values := self.pattern.data)[: len(rows.value)] = rows.value
        a, b = values[len(rows.value) :].reshape(2, -1)
        _spread(self._scaling, *rows, *self._used, a, b, weights, np.zeros((2, self.variables)))
        return values, weights


@inner_kernel
def _tail_product(x: Floats, y: Floats, head: np.uint64, end: np.uint64) -> float:
    total = 0.0
    for i in range(head + ONE, end):
        total += x[i] * y[i]
    return total


@inner_kernel
def _rotate(
    w: Floats, x: Floats, head: np.uint64, end: np.uint64, sign: float, scale: float
) -> None:
    """Overwrite one cone of x with scale·W̄x, or with scale·W̄⁻¹x if `sign` is −1."""
    along = sign * _tail_product(w, x, head, end)
    shift = sign * (x[head] + along / (1 + w[head]))
    x[head] = scale * (w[head] * x[head] + along)
    for i in range(head + ONE, end):
        x[i] = scale * (x[i] + shift * w[i])


@borrowing_kernel
def _find_roots(starts: Ints, x: Floats, roots: Floats) -> bool:
    for k in range(len(roots)):
        t, radius = x[starts[k]], np.sqrt(_tail_product(x, x, starts[k], starts[k + 1]))
        roots[k] = np.sqrt((t - radius) * (t + radius))
        if not (t > radius and 0 < roots[k] < np.inf):
            return False
    return True


@borrowing_kernel
def _lowest(starts: Ints, x: Floats, roots: Floats, d: Floats) -> float:
    """The least eigenvalue of d, after the rotation and scaling that take x to (1, 0)."""
    lowest = 0.0
    for k in range(len(roots)):
        head, end = starts[k], starts[k + 1]
        first = (x[head] * d[head] - _tail_product(x, d, head, end)) / roots[k]
        shift, squares = (first + d[head]) / (x[head] + roots[k]), 0.0
        for i in range(head + ONE, end):
            squares += (d[i] - shift * x[i]) ** 2
        lowest = min(lowest, (first - np.sqrt(squares)) / roots[k])
    return lowest


@borrowing_kernel
def _scale(scaling: Scaling, s: Floats, s_roots: Floats, y: Floats, y_roots: Floats) -> None:
    starts, w, point, eta, determinant = scaling
    for k in range(len(eta)):
        head, end, p, q = starts[k], starts[k + 1], 1 / s_roots[k], 1 / y_roots[k]
        cosine = (s[head] * y[head] + _tail_product(s, y, head, end)) * p * q
        gamma = np.sqrt((1 + max(cosine, 1.0)) / 2)
        eta[k], determinant[k] = np.sqrt(q / p), s_roots[k] * y_roots[k]
        s0, y0, size = p * s[head], q * y[head], np.sqrt(determinant[k])
        point[head], share = size * gamma, size / (s0 + y0 + 2 * gamma)
        for i in range(head + ONE, end):
            w[i] = (p * s[i] - q * y[i]) / (2 * gamma)
            point[i] = share * ((gamma + y0) * p * s[i] + (gamma + s0) * q * y[i])
        w[head] = np.sqrt(1 + _tail_product(w, w, head, end))


@borrowing_kernel
def _aim(scaling: Scaling, sigma_mu: float, s: Floats, y: Floats) -> None:
    """Overwrite Δs with W⁻¹u, where λ∘u = σμe − (W⁻¹Δs)∘(WΔy) in the cone's Jordan product."""
    starts, w, point, eta, determinant = scaling
    for k in range(len(eta)):
        head, end = starts[k], starts[k + 1]
        _rotate(w, s, head, end, -1.0, 1 / eta[k])
        _rotate(w, y, head, end, 1.0, eta[k])
        first = sigma_mu - s[head] * y[head] - _tail_product(s, y, head, end)
        for i in range(head + ONE, end):
            s[i] = -(s[head] * y[i] + y[head] * s[i])
        s[head] = (point[head] * first - _tail_product(point, s, head, end)) / determinant[k]
        for i in range(head + ONE, end):
            s[i] = (s[i] - s[head] * point[i]) / point[head]
        _rotate(w, s, head, end, -1.0, 1 / eta[k])


@borrowing_kernel
def _press(scaling: Scaling, x: Floats) -> None:
    """Overwrite x with −Hx."""
    starts, w, _, eta, _ = scaling
    for k in range(len(eta)):
        head, end, scale = starts[k], starts[k + 1], 1 / (eta[k] * eta[k])
        along = 2 * (w[head] * x[head] - _tail_product(w, x, head, end))
        x[head] = scale * (x[head] - along * w[head])
        for i in range(head + ONE, end):
            x[i] = scale * (along * w[i] - x[i])


@borrowing_kernel
def _spread(
    scaling: Scaling, row_start: Ints, variable: Ints, value: Floats, used_start: Ints, used: Ints,
    a: Floats, b: Floats, weights: Floats, sums: Floats,
) -> None:  # fmt: skip
    """√2·Gᵀa and √2·Gᵀb, and all the weights. `sums` is zero before and after."""
    starts, w, _, eta, _ = scaling
    for k in range(len(eta)):
        head, end, scale = starts[k], starts[k + 1], 1 / (eta[k] * eta[k])
        radius = np.sqrt(_tail_product(w, w, head, end))
        excess = 2 * radius * (w[head] + radius)  # κ − 1
        weights[len(w) + k] = scale * excess / 2
        weights[len(w) + len(eta) + k] = -scale * excess / (1 + excess) / 2
        for i in range(head, end):
            weights[i], side = scale, index(i > head)
            share = 1.0 if i == head else w[i] / radius if radius else 0.0
            for e in range(row_start[i], row_start[i + ONE]):
                sums[side, variable[e]] += share * value[e]
        for e in range(used_start[k], used_start[k + 1]):
            j = used[e]
            a[e], b[e] = sums[0, j] - sums[1, j], sums[0, j] + sums[1, j]
            sums[0, j] = sums[1, j] = 0.0
