"""The sphere method's centring step: the paper's searches along facet normals, or BFGS.

Both use products of matrices and vectors, and rank-one updates. Nothing is factored or solved.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from ....jit import kernel, vector_kernel
from ....problems import Floats
from ._form import Polytope, touching

MAX_NORMAL_SEARCHES = 200
LEAST_PROFIT = 1e-9
MAX_BFGS_SEARCHES = 1000
# BFGS stops at these relative gains. Descent needs only a rough centre, and the duals a sharp one.
ROUGH_GAIN, SHARP_GAIN = 1e-8, 1e-24


class Centre(NamedTuple):
    """At a true centre, `weights` combines the facets' normals into a multiple of c."""

    x: Floats
    weights: Floats


def _plane_basis(polytope: Polytope, eliminate: bool) -> Floats:
    """Columns that span the objective plane: the projector, or section 9's substitution."""
    c = polytope.c
    if not eliminate:
        return np.eye(len(c)) - np.outer(c, c)
    last = np.argmax(np.abs(c))
    basis = np.eye(len(c))
    basis[last] -= c / c[last]
    return basis


class Centring(ABC):
    """Measures the distance to a facet in the whole space, or in the variables of (7)."""

    def __init__(self, polytope: Polytope, eliminate: bool) -> None:
        self._polytope = polytope
        self._basis = _plane_basis(polytope, eliminate)
        self._norms = np.ones(len(polytope.b))
        if eliminate:
            norms = np.linalg.norm(polytope.A @ self._basis, axis=1)
            self._norms = np.where(norms > 1e-12, norms, 1.0)
        self._A = sparse.csr_array(polytope.A / self._norms[:, None])
        self.products = 0

    @abstractmethod
    def centre(self, x: Floats, sharply: bool) -> Centre:
        """A centre whose objective is no worse than that of x."""

    def _centre_at(self, x: Floats, distances: Floats) -> Centre:
        return Centre(x, np.square(distances.min() / distances) / self._norms)

    def _distances(self, x: Floats) -> Floats:
        self.products += 1
        return self._polytope.slacks(x) / self._norms


class NormalCentring(Centring):
    """Sections 6, 8 and 9: line searches for the largest ball, along normals of the facets."""

    def __init__(self, polytope: Polytope, eliminate: bool) -> None:
        super().__init__(polytope, eliminate)
        in_plane = self._A @ self._basis @ self._basis.T
        self._stages = [_unit_rows(np.vstack([in_plane, -in_plane]))]  # Γ2
        if not eliminate:
            downhill = -np.sign(self._A @ polytope.c)[:, None] * self._A.toarray()
            self._stages.insert(0, _unit_rows(downhill))  # those of Γ1 with cy < 0

    def centre(self, x: Floats, sharply: bool) -> Centre:
        for _ in range(MAX_NORMAL_SEARCHES):
            s = self._distances(x)
            y = self._profitable_direction(s)
            if y is None:
                break
            x = x + widest_step(s, self._A @ y) * y
            self.products += 1
        return self._centre_at(x, self._distances(x))

    def _profitable_direction(self, s: Floats) -> Floats | None:
        facets = self._A[touching(s)]
        for directions in self._stages:
            self.products += facets.shape[0]
            # Erratum: the radius rises only if A_i·y > 0, not ≥ 0, for every touching facet.
            profit = (facets @ directions).min(axis=0, initial=np.inf)
            if profit.max(initial=0.0) > LEAST_PROFIT:
                return directions[:, np.argmax(profit)]
        return None


class BfgsCentring(Centring):
    """Not in the paper: minimises Σ δ/s, a smooth stand-in for the radius, by BFGS.

    J·Jᵀ is the BFGS matrix. Updating J keeps it positive semidefinite however thin the polytope
    becomes, and it is kept from one iteration to the next.
    """

    def __init__(self, polytope: Polytope, eliminate: bool) -> None:
        super().__init__(polytope, eliminate)
        self._At = sparse.csr_array(self._A.T)
        self._J: Floats | None = None

    def centre(self, x: Floats, sharply: bool) -> Centre:
        s, c = self._distances(x), self._polytope.c
        radius = s.min()
        if self._J is None:
            self._J = np.asfortranarray(radius * self._basis)
        J, move = self._J, np.zeros(len(x))
        least_gain = SHARP_GAIN if sharply else ROUGH_GAIN
        g = self._downhill(s, radius)
        h = g @ J
        for search in range(MAX_BFGS_SEARCHES):
            y = J @ h
            y -= (c @ y) * c
            rates = self._A @ y
            alpha = smoothest_step(s, rates)
            self.products += 4  # with A, Aᵀ, J and Jᵀ
            if not alpha > 0:
                break
            move += alpha * y
            s += alpha * rates
            gain = alpha * (h @ h)
            g = self._downhill(s, radius)
            h = _update(J, alpha * y, alpha * h, h, g)
            if search > len(x) / 4 and gain < least_gain * (radius / s).sum():
                break
        return self._centre_at(x + move, s)

    def _downhill(self, s: Floats, radius: float) -> Floats:
        g, c = self._At @ (radius / (s * s)), self._polytope.c
        return g - (c @ g) * c


def _update(J: Floats, step: Floats, step_image: Floats, h: Floats, g: Floats) -> Floats:
    """Update J in place for `step` = J·`step_image`. Returns Jᵀg for the new J."""
    h_new = g @ J
    change = h - h_new
    curvature = step_image @ change
    if not curvature > 0:
        return h_new
    u = step_image / np.sqrt(curvature * (step_image @ step_image)) - change / curvature
    blas.dger(1.0, step, u, a=J, overwrite_a=1)
    return h_new + (step @ g) * u


def _unit_rows(directions: Floats) -> Floats:
    """The nonzero rows at unit length, as columns."""
    norms = np.linalg.norm(directions, axis=1)
    kept = norms > 1e-12
    return np.ascontiguousarray((directions[kept] / norms[kept, None]).T)


@kernel
def widest_step(s: Floats, rates: Floats) -> float:
    """The α ≥ 0 of problem (4), which maximises min(s + α·rates), by walking that envelope.

    If the ball can grow without end, the step is to the envelope's last corner, or doubles it.
    """
    line = 0
    for i in range(len(s)):
        if s[i] < s[line]:
            line = i
    alpha = 0.0
    while rates[line] > 0:
        corner, following = np.inf, -1
        for i in range(len(s)):
            if rates[i] < rates[line]:
                crossing = (s[i] - s[line]) / (rates[line] - rates[i])
                if crossing < corner:
                    corner, following = crossing, i
        if following < 0:
            return max(alpha, s[line] / rates[line])
        alpha, line = corner, following
    return alpha


@vector_kernel
def smoothest_step(s: Floats, rates: Floats) -> float:
    """Minimise Σ 1/(s + α·rates) over α ≥ 0, by Newton's method guarded by bisection."""
    shrinking, growing = 0.0, 0.0
    for i in range(len(s)):
        relative = rates[i] / s[i]
        shrinking, growing = max(shrinking, -relative), max(growing, relative)
    # Along a ray the sum falls for ever, so no slack may grow more than a hundredfold.
    low, high = 0.0, 1 / max(shrinking, growing / 100)
    alpha, first_descent = 0.0, 0.0
    for attempt in range(40):
        descent, curvature = 0.0, 0.0
        for i in range(len(s)):
            inverse = 1 / (s[i] + alpha * rates[i])
            term = rates[i] * inverse * inverse
            descent += term
            curvature += 2 * term * rates[i] * inverse
        if attempt == 0:
            first_descent = descent
        if not first_descent > 0 or abs(descent) <= 1e-3 * first_descent:
            return alpha
        if descent > 0:
            low = alpha
        else:
            high = alpha
        alpha += descent / curvature
        if not low < alpha < high:
            alpha = (low + high) / 2
    return low
