"""The form and the first point of the quasicentral method.

The paper says only that it uses "a standard procedure". These rules follow LIPSOL (Zhang 1998),
and give the initial dual norms of its Table 1. With `lipsol` they follow it in every detail.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ....linalg.normal.direct import DirectNormalEquations
from ....problems import Floats, StandardForm
from ....problems.arrays import as_csc

BADLY_SCALED = 1e-4


@dataclass(frozen=True, eq=False)
class EqualityForm:
    """Problem (1): minimise cᵀx with Ax = b and x ≥ 0. Its factors lead back to a standard form."""

    c: Floats
    A: sparse.csc_array
    b: Floats
    column_factor: Floats
    row_factor: Floats

    @classmethod
    def of(cls, form: StandardForm, lipsol: bool = False) -> "EqualityForm":
        """Each upper bound becomes a row with a slack, and a badly scaled matrix is scaled."""
        bounded = np.flatnonzero(np.isfinite(form.u))
        bound_rows = sparse.eye_array(len(form.c), format="csr")[bounded]
        A = as_csc(
            sparse.block_array([[form.A, None], [bound_rows, sparse.eye_array(len(bounded))]])
        )
        b, c = np.append(form.b, form.u[bounded]), np.append(form.c, np.zeros(len(bounded)))
        columns, rows = np.ones(len(c)), np.ones(len(b))
        if A.nnz and np.abs(A.data).min() < BADLY_SCALED * np.abs(A.data).max():
            columns = _inverse_root(abs(A).max(axis=0))
            scaled = A @ sparse.diags_array(columns)
            rows = _inverse_root(abs(A if lipsol else scaled).max(axis=1))
            if (size := np.linalg.norm(rows * b)) > 0:
                balance = np.clip(np.linalg.norm(columns * c) / size, 1, 1e8)
                rows *= 1 if lipsol and balance <= 10 else balance
            A = as_csc(sparse.diags_array(rows) @ scaled)
        return cls(columns * c, A, rows * b, columns[: len(form.c)], rows[: len(form.b)])

    def to_standard(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        columns, rows = self.column_factor, self.row_factor
        return x[: len(columns)] * columns, y[: len(rows)] * rows


def _inverse_root(largest: sparse.coo_array) -> Floats:
    values = largest.toarray().ravel()
    return 1 / np.sqrt(np.where(values > 0, values, 1.0))


def first_point(
    form: EqualityForm, equations: DirectNormalEquations, lipsol: bool = False
) -> tuple[Floats, Floats]:
    """x and z. With y = 0 they have ‖c − z‖ ≤ ‖b − Ax‖, unless no multiple of x has."""
    A, b, c, norm = equations.A, form.b, form.c, np.linalg.norm
    equations.factor(np.ones(len(c)))
    x = np.full(len(c), min(100.0, float(norm(b))))
    x += A.transposed_times(equations.solve(b - A.times(x)))
    least_x = max(100.0, float(norm(b)) / 100)
    x = np.maximum(x, max(min(least_x, 1e4) if lipsol else least_x, -x.min()))
    lift = min(1000.0, max(0.425 * float(norm(c)), least_x / 40))
    z = np.where(c > 0, c + lift, np.maximum(lift, -c))

    # Erratum: section 4 scales x when the primal error is the larger, which is the wrong case.
    if norm(A.times(x)) > 1e-8 * norm(x):
        while norm(b - A.times(x)) < norm(c - z):
            x *= 2
    return x, z
