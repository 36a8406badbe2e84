"""FDIPA's linear system as a least-squares problem, for when M is too ill-conditioned to form.

Let S = LLᵀ and Y = KKᵀ, and let column i of B hold L⁻¹FᵢK. Then M = BᵀB, and the system reads
U = L⁻¹WK⁻ᵀ − Bd, BᵀU = b and Λ = sym(L⁻ᵀUKᵀ). A QR factorisation of B solves it with the square
root of M's condition number, at a cost that only small problems can afford.
"""

import numpy as np
from scipy.linalg import qr
from scipy.linalg.lapack import dgeqrf

from ...jit import borrowing_kernel
from ...problems import Floats, Ints
from ..blas import LEFT, NO, TRANSPOSE, at, routine
from ..semidefinite.block_matrices import dtrsv
from ..semidefinite.constraint_map import ConstraintMap, Product
from .product import Cones
from .semidefinite import Semidefinite
from .system import Direction, Excess

dorm2r = routine("lapack", "dorm2r", "cciiipippipp")

_UPPER = ord("U")
_MOST_REFINEMENTS = 3
_DEPENDENT = 1e-13


def orthogonal_cost(cones: Cones) -> float:
    """About the multiplications in one factorisation. It stands in only for a dense M."""
    if not isinstance(cones, Semidefinite):
        return np.inf
    F = cones.F
    return F.variables * (F.variables * F.space.size + int((F.space.orders**3).sum()))


def orthogonal_bytes(F: ConstraintMap) -> int:
    """Five copies of the Fᵢ in full."""
    return 5 * 8 * F.variables * F.space.size


class IndependentMatrices:
    """A largest set of linearly independent Fᵢ, written out. The other variables do not move."""

    def __init__(self, F: ConstraintMap) -> None:
        self.F = F
        stack = np.array([F(unit) for unit in np.eye(F.variables)])
        used = stack[:, stack.any(axis=0)]
        norms = np.linalg.norm(used, axis=1, keepdims=True)
        R, order = qr((used / np.where(norms > 0, norms, 1)).T, mode="r", pivoting=True)
        self.variables = np.sort(order[: np.count_nonzero(np.abs(R.diagonal()) > _DEPENDENT)])
        self.stack = stack[self.variables]


class OrthogonalSystem:
    def __init__(self, matrices: IndependentMatrices, Y_factor: Floats, S_factor: Floats) -> None:
        self._F, self._variables = matrices.F, matrices.variables
        self._K, self._L = Y_factor, S_factor
        space, B = self._F.space, matrices.stack.copy()
        space.multiply_by_factor(B, self._K)
        space.divide_by_factor(B, self._L)
        self._QR, self._tau, _, _ = dgeqrf(B.T, 32 * len(B) + 1, True)

    def solve(self, target: Product | None, b: Floats, excess: Excess) -> Direction:
        """As `SchurSystem.solve`."""
        F = self._F
        V = np.zeros(F.space.size)
        if target is not None:
            V = F.expand(target)
            F.space.divide_by_factor(V, self._K, transposed=True, from_right=True)
            F.space.divide_by_factor(V, self._L)
        d, multiplier = self._least_squares(V, b)
        residual = F.adjoint(multiplier) - b
        best = Direction(d, multiplier, excess(residual))
        for _ in range(_MOST_REFINEMENTS):
            if best.excess <= 1:
                break
            d, multiplier = self._least_squares(np.zeros(len(V)), -residual)
            multiplier += best.multiplier
            residual = F.adjoint(multiplier) - b
            if not (size := excess(residual)) < best.excess:
                break
            best = Direction(best.d + d, multiplier, size)
        return best

    def _least_squares(self, V: Floats, b: Floats) -> tuple[Floats, Floats]:
        """Overwrites V."""
        space, own, d = self._F.space, b[self._variables], np.zeros(len(b))
        _project(self._QR.T, self._tau, V, own, np.empty(1), space.status)
        space.multiply_by_factor(V, self._K, transposed=True)
        space.divide_by_factor(V, self._L, transposed=True)
        d[self._variables] = own
        return d, space.symmetrise(V)


@borrowing_kernel
def _project(QR: Floats, tau: Floats, V: Floats, b: Floats, work: Floats, status: Ints) -> None:
    """V becomes U, and b becomes d. U gets its part in B's range anew, so nothing cancels."""
    m, n, R = len(b), len(V), at(QR, 0)
    dorm2r(LEFT, TRANSPOSE, n, 1, m, R, n, at(tau, 0), at(V, 0), n, at(work, 0), at(status, 0))
    dtrsv(_UPPER, TRANSPOSE, NO, m, R, n, at(b, 0), 1)
    for i in range(m):
        V[i], b[i] = b[i], V[i] - b[i]
    dtrsv(_UPPER, NO, NO, m, R, n, at(b, 0), 1)
    dorm2r(LEFT, NO, n, 1, m, R, n, at(tau, 0), at(V, 0), n, at(work, 0), at(status, 0))
