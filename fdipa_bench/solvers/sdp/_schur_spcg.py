"""Solves the SDP method's systems by SPCG, as chapter 6 of Celis's thesis says that it did.

M is dense, so its incomplete Cholesky factor drops nothing. It differs from the complete one only
where M is singular, and its diagonal has to be raised.
"""

import numpy as np
from scipy.linalg import cho_solve
from scipy.linalg.lapack import dpotrf
from scipy.sparse.linalg import LinearOperator, cg

from ...linalg.semidefinite.schur import SchurComplement
from ...linalg.semidefinite.slack_inverse import SlackInverse
from ...problems import Floats

SPCG_STEPS = 200
_TOLERANCE = 1e-8
_SHIFTS = (0.0, 1e-3, 1e-2, 1e-1, 1.0)  # shares of the diagonal
_LEAST_PIVOT = 1e-13  # of its diagonal entry; a smaller one is rounding error


class SchurSpcg:
    def __init__(self, schur: SchurComplement, steps: int) -> None:
        self._schur, self._steps = schur, steps

    def factor(self, Y: Floats, S_inverse: SlackInverse) -> None:
        upper = np.triu(self._schur.form(Y, S_inverse))
        self._M = upper + np.triu(upper, 1).T
        diagonal = np.where(upper.diagonal() > 0, upper.diagonal(), 1.0)
        for shift in _SHIFTS:
            self._L, failed = dpotrf(self._M + np.diag(shift * diagonal), lower=True)
            if not failed and (self._L.diagonal() ** 2 > _LEAST_PIVOT * diagonal).all():
                return
        raise np.linalg.LinAlgError("the Schur complement has no incomplete Cholesky factor")

    def solve(self, rhs: Floats) -> Floats:
        inverse = LinearOperator(
            self._M.shape, lambda r: cho_solve((self._L, True), r, check_finite=False), dtype=float
        )
        best, least = np.zeros(len(rhs)), np.inf

        def keep_best(x: Floats) -> None:
            """Phase I's singular system has no solution, so its later steps diverge."""
            nonlocal best, least
            residual = rhs - self._M @ x
            if rhs @ x > 0 and (size := residual @ (inverse @ residual)) < least:
                best, least = x.copy(), size

        cg(self._M, rhs, rtol=_TOLERANCE, maxiter=self._steps, M=inverse, callback=keep_best)
        return best
