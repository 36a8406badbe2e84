"""FDIPA's linear system as a least-squares problem, for when M is too ill-conditioned to form.

Let S = LLᵀ and Y = KKᵀ, and let column i of B hold L⁻¹FᵢK. Then M = BᵀB, and the system reads
U = L⁻¹WK⁻ᵀ − Bd, BᵀU = b and Λ = sym(L⁻ᵀUKᵀ). A QR factorisation of B solves it with the square
root of M's condition number, at a cost that only small problems can afford.
"""

import numpy as np
from scipy.linalg import qr
from scipy.linalg.blas import dgemv, dtrsv

from ...problems import Floats
from ..semidefinite.constraint_map import ConstraintMap, Product
from .product import Cones
from .semidefinite import Semidefinite
from .system import Direction, Excess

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
        norms = np.linalg.norm(stack, axis=1, keepdims=True)
        R, order = qr((stack / np.where(norms > 0, norms, 1)).T, mode="r", pivoting=True)
        self.variables = np.sort(order[: np.count_nonzero(np.abs(R.diagonal()) > _DEPENDENT)])
        self.stack = stack[self.variables]


class OrthogonalSystem:
    def __init__(self, matrices: IndependentMatrices, Y_factor: Floats, S_factor: Floats) -> None:
        self._F, self._variables = matrices.F, matrices.variables
        self._K, self._L = Y_factor, S_factor
        space, B = self._F.space, matrices.stack.copy()
        space.multiply_by_factor(B, self._K)
        space.divide_by_factor(B, self._L)
        self._Q, R = qr(B.T, mode="economic", overwrite_a=True, check_finite=False)
        self._R = np.asfortranarray(R)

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
            d, multiplier = self._least_squares(np.zeros_like(V), -residual)
            multiplier += best.multiplier
            residual = F.adjoint(multiplier) - b
            if not excess(residual) < best.excess:
                break
            best = Direction(best.d + d, multiplier, excess(residual))
        return best

    def _least_squares(self, V: Floats, b: Floats) -> tuple[Floats, Floats]:
        space = self._F.space
        Rd = dgemv(1.0, self._Q, V, trans=1) - dtrsv(self._R, b[self._variables], trans=1)
        U = V - dgemv(1.0, self._Q, Rd)
        space.multiply_by_factor(U, self._K, transposed=True)
        space.divide_by_factor(U, self._L, transposed=True)
        d = np.zeros_like(b)
        d[self._variables] = dtrsv(self._R, Rd)
        return d, space.symmetrise(U)
