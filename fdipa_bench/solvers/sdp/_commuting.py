"""Step 3(ii) of algorithm 5.4, which asks for a Λ ≻ 0 that commutes with S and gives no rule.

Both rules keep the diagonal of a multiplier estimate in the eigenvectors of S, and raise it to a
floor.
"""

import numpy as np
from scipy.linalg import eigh

from ...linalg.semidefinite.block_matrices import BlockSpace
from ...problems import Floats
from ._program import EPSILON

_CENTRAL_SHARE = 0.1
_LP_SHARE, _LP_CEILING = 1e-3, 1e15


def central_rule(space: BlockSpace, S: Floats, estimate: Floats) -> Floats:
    """No product λᵢsᵢ falls below a tenth of their mean."""
    basis = _Eigenbasis(space, S)
    s, values = basis.eigenvalues, basis.diagonal_of(estimate)
    mean = np.abs(values * s).sum() / space.order
    return basis.matrix(np.maximum(values, _CENTRAL_SHARE * mean / s))


def lp_rule(space: BlockSpace, S: Floats, estimate: Floats, d_alpha_squared: float) -> Floats:
    """The thesis's rule for an LP (3.28), to which this reduces if every matrix is diagonal."""
    basis = _Eigenbasis(space, S)
    values = np.clip(basis.diagonal_of(estimate), _LP_SHARE * d_alpha_squared, _LP_CEILING)
    return basis.matrix(values)


class _Eigenbasis:
    """The eigenvectors of an S ≻ 0. Rounding may not take an eigenvalue to zero."""

    def __init__(self, space: BlockSpace, S: Floats) -> None:
        diagonal, *dense = space.blocks(S)
        pairs = [eigh(block, driver="evd", check_finite=False) for block in dense]
        self._space, self._vectors = space, [Q for _, Q in pairs]
        positive = [np.maximum(s, EPSILON * s[-1]) for s, _ in pairs]
        self.eigenvalues = np.concatenate([diagonal, *positive])

    def diagonal_of(self, X: Floats) -> Floats:
        diagonal, *dense = self._space.blocks(X)
        parts = [((B @ Q) * Q).sum(axis=0) for B, Q in zip(dense, self._vectors, strict=True)]
        return np.concatenate([diagonal, *parts])

    def matrix(self, eigenvalues: Floats) -> Floats:
        space = self._space
        X = np.empty(space.size)
        diagonal, *dense = space.blocks(X)
        diagonal[:], *parts = np.split(eigenvalues, np.cumsum([len(diagonal), *space.orders])[:-1])
        for block, Q, values in zip(dense, self._vectors, parts, strict=True):
            block[:] = (Q * values) @ Q.T
        return space.symmetrise(X)
