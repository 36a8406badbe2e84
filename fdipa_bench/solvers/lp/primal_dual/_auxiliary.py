"""Problems that always have an optimum, for when a run ends with half a certificate or none."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ....measures import largest
from ....measures.linear import feasibility as infeasibilities
from ....problems import Floats, Ints, Solution, StandardForm, Status
from ....problems.arrays import as_csc
from ..driver._form_errors import CERTIFIED, FormErrors
from ..driver._preparation import Prepared
from ._stopping import Goal

FEASIBLE = 1e-7


def examine(
    prepared: Prepared, first: Solution, pursue: Callable[[StandardForm, Goal], Solution]
) -> Solution | None:
    """Look for a feasible point and then for a ray, starting from what the `first` run found."""
    form, n, form_errors = prepared.form, len(prepared.form.c), FormErrors(prepared.form)

    def feasibility(x: Floats, y: Floats) -> Solution | None:
        restored = prepared.undo(point := Solution(Status.OPTIMAL, x[:n]))
        assert restored.x is not None
        error = largest(infeasibilities(prepared.graph, restored.x).measures)
        # A refining round's centre may already be feasible on the whole problem's scale.
        if error <= FEASIBLE and (
            prepared.round.units is None or form_errors.of(x[:n], y).primal_residual <= CERTIFIED
        ):
            return point
        farkas = form_errors.farkas_ray(y)
        return None if farkas is None else Solution(Status.INFEASIBLE, y=farkas)

    def boundedness(x: Floats, y: Floats) -> Solution | None:
        direction = np.zeros(n)
        direction[np.isinf(form.u)] = x
        ray = form_errors.improving_ray(direction)
        if ray is None and _dual_feasible(form, y):
            return Solution(Status.OPTIMAL)
        return None if ray is None else Solution(Status.UNBOUNDED, ray=ray)

    point = feasibility(first.x, np.zeros(len(form.b))) if first.x is not None else None
    point = point or pursue(_elastic(form), feasibility)
    if point.status != Status.OPTIMAL:
        return point if point.status == Status.INFEASIBLE else None
    ray = first.ray
    if ray is None and np.isinf(form.u).any():
        ray = pursue(_recession(form), boundedness).ray
    return None if ray is None else Solution(Status.UNBOUNDED, point.x, ray=ray)


def _dual_feasible(form: StandardForm, y: Floats) -> bool:
    return bool(np.all((form.c - y @ form.A)[np.isinf(form.u)] >= -1e-12))


def _elastic(form: StandardForm) -> StandardForm:
    """Minimise ‖b − Ax‖₁ within the bounds. If that is positive, its y is a Farkas ray."""
    m, identity = len(form.b), sparse.eye_array(len(form.b), format="csc")
    return _auxiliary(
        c=np.concatenate([np.zeros(len(form.c)), np.ones(2 * m)]),
        A=sparse.hstack([form.A, identity, -identity], format="csc"),
        b=form.b,
        u=np.concatenate([form.u, np.full(2 * m, np.inf)]),
        free_pairs=form.free_pairs,
    )


def _recession(form: StandardForm) -> StandardForm:
    """Minimise cᵀd with Ad = 0 and 0 ≤ d ≤ 1, over the unbounded columns."""
    columns = np.flatnonzero(np.isinf(form.u))
    return _auxiliary(
        c=form.c[columns],
        A=form.A[:, columns],
        b=np.zeros(len(form.b)),
        u=np.ones(len(columns)),
        free_pairs=form.free_pairs[:0],
    )


def _auxiliary(
    c: Floats, A: sparse.csc_array, b: Floats, u: Floats, free_pairs: Ints
) -> StandardForm:
    rows, columns = np.ones(len(b)), np.ones(len(c))
    return StandardForm(
        c=c, A=as_csc(A), b=b, u=u, free_pairs=free_pairs, row_unit=rows, column_unit=columns
    )
