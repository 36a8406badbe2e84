"""A conic form as a CVXPY model. Importing this imports CVXPY."""

from dataclasses import replace
from typing import Any, Literal

import cvxpy
import numpy as np

from ...problems import Floats, Ints, Solution, Status
from ._conic import ConicForm, by_columns


class Model:
    """Has τb − Ax in the cones, whose triangles are packed by columns with no weight.

    For the optimum, τ = 1. For a ray, τ = 0 and cᵀx ≥ −1. For a Farkas ray, τ ≤ 1 is maximised:
    it cannot be positive, and the multipliers show why.
    """

    def __init__(self, form: ConicForm, goal: Literal["optimum", "ray", "Farkas ray"]) -> None:
        self._form, self._A, self._x = form, form.A.tocsr(), cvxpy.Variable(len(form.c))
        self._tau: Any = cvxpy.Variable() if goal == "Farkas ray" else float(goal == "optimum")
        self._cones: list[tuple[Any, list[Ints]]] = []  # with the rows of each of its multipliers
        self._add_cones()
        objective, constraints = form.c @ self._x, [cone for cone, _ in self._cones]
        if goal == "ray":
            constraints.append(objective >= -1)
        elif goal == "Farkas ray":
            objective = -self._tau
            constraints.append(self._tau <= 1)
        self.problem = cvxpy.Problem(cvxpy.Minimize(objective), constraints)

    def has_multipliers(self) -> bool:
        return all(v.value is not None for cone, _ in self._cones for v in cone.dual_variables)

    def with_evidence(self, claimed: Solution) -> Solution:
        x: Any = self._x.value
        if self.has_multipliers() and (x is not None or claimed.status == Status.INFEASIBLE):
            return self._form.solution(claimed, x, self._multipliers())
        if claimed.status == Status.UNBOUNDED:
            return replace(claimed, ray=x)
        return claimed if claimed.status == Status.INFEASIBLE else replace(claimed, x=x)

    def _multipliers(self) -> Floats:
        z = np.zeros(len(self._form.b))
        for cone, parts in self._cones:
            for rows, multiplier in zip(parts, cone.dual_variables, strict=True):
                z[rows] = np.reshape(multiplier.value, rows.shape)
        return z

    def _add_cones(self) -> None:
        form = self._form
        start = form.equalities + form.inequalities
        if len(rows := np.arange(form.equalities)):
            self._cones.append((-self._slack(rows) == 0, [rows]))
        if len(rows := np.arange(form.equalities, start)):
            self._cones.append((self._slack(rows) >= 0, [rows]))
        lengths = np.array(form.lengths, dtype=int)
        firsts = start + lengths.cumsum() - lengths
        for length in np.unique(lengths):  # CVXPY is slow with many constraints
            heads = firsts[lengths == length]
            tails = heads + np.arange(1, length)[:, None]
            self._cones.append((cvxpy.SOC(self._slack(heads), self._slack(tails)), [heads, tails]))
        start += lengths.sum()
        for order in form.orders:
            row, column = np.indices((order, order))
            rows = start + by_columns(np.minimum(row, column), np.maximum(row, column), order)
            self._cones.append((self._slack(rows) >> 0, [rows]))
            start += order * (order + 1) // 2

    def _slack(self, rows: Ints) -> Any:
        flat = rows.ravel(order="F")
        slack = self._tau * self._form.b[flat] - self._A[flat] @ self._x
        return cvxpy.reshape(slack, rows.shape, order="F")
