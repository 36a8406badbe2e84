"""Megiddo's pushes, which make an optimal pair basic and keep it complementary on the way."""

from collections.abc import Callable

import numpy as np

from ....linalg.simplex.elimination import eliminate
from ....problems import Floats, Ints
from ._form import ScaledForm
from ._tableau import FAR, TOLERANCE, Tableau, agree, entry_of

INDEPENDENT = 1e-3  # the least pivot of the first basis
LEAST_PIVOT = 1e-6


def cross_over(
    form: ScaledForm, x: Floats, y: Floats, pause: Callable[[], None] = lambda: None
) -> Tableau:
    """A basis near the pair of a minimisation. The better the pair, the nearer to optimal it is."""
    (m, n), lower, upper = form.W.shape, form.lower, form.upper
    v = np.concatenate([x / form.unit[: n - m], np.zeros(m)])
    v[n - m :] = form.W @ v
    v = np.clip(v, lower, upper)
    z = form.cost - (y / form.dual_unit[n - m :]) @ form.W

    v = np.where(v - lower <= z, lower, np.where(upper - v <= -z, upper, v))
    distance = np.minimum(v - lower, upper - v)
    v = np.where(distance > TOLERANCE, v, np.where(v - lower <= upper - v, lower, upper))
    tableau = Tableau(form, _first_basis(form, np.minimum(v - lower, upper - v)), v, pause)
    tableau.z = np.where(z > 0, z * (v == lower), z * (v == upper))

    for position in np.argsort(-np.abs(tableau.z[tableau.basis]), kind="stable").tolist():
        if tableau.z[tableau.basis[position]]:
            _push_dual(tableau, position)
    places = tableau.resting_places()
    loose = np.flatnonzero(~tableau.is_basic & (v > lower) & (v < upper))
    for variable in loose[np.argsort(-distance[loose], kind="stable")].tolist():
        if not tableau.is_basic[variable]:
            _push_primal(tableau, variable, places[variable])
    return tableau


def _first_basis(form: ScaledForm, distance: Floats) -> Ints:
    """Independent columns that lie between their bounds, and slacks for the other rows."""
    m, n = form.W.shape
    inside = np.argsort(-distance, kind="stable")[: np.count_nonzero(distance)]
    rows, columns, _ = eliminate(form.W[:, inside], INDEPENDENT)
    basis = np.arange(n - m, n)
    basis[rows] = inside[columns]
    return basis


def _push_dual(tableau: Tableau, position: int) -> None:
    """Bring a basic variable's z to 0, or exchange it for the variable whose z gets there first."""
    tableau.pause()
    row, step = tableau.row(position), tableau.z[tableau.basis[position]]
    if (entry := tableau.dual_block(row, step, LEAST_PIVOT)) is None:
        tableau.move_dual(position, row, step)
        return
    entering, pivot = row.indices[entry], row.value[entry]
    column = tableau.column(entering)
    if agree(pivot, entry_of(column, position)):
        shortened = tableau.z[entering] / pivot
        tableau.move_dual(position, row, shortened if shortened * step > 0 else 0.0)
        tableau.exchange(position, entering, column)
    elif tableau.factor.updates:
        tableau.refactor()
        _push_dual(tableau, position)


def _push_primal(tableau: Tableau, variable: int, place: float) -> None:
    """Bring a nonbasic variable to rest, or exchange it for the one that meets a bound first."""
    tableau.pause()
    column, steps = tableau.column(variable), [place - tableau.v[variable]]
    if tableau.lower[variable] < place < tableau.upper[variable]:  # 0 is only a last resort
        steps = [np.copysign(FAR, steps[0]) + steps[0], -np.copysign(FAR, steps[0]) + steps[0]]
    for step in steps:
        if (entry := tableau.primal_block(column, step, LEAST_PIVOT)) is not None:
            bound, step = tableau.bound_met(column, entry, step)
            tableau.move_primal(variable, column, step)
            tableau.v[tableau.basis[column.indices[entry]]] = bound
            tableau.exchange(column.indices[entry], variable, column)
            return
    tableau.move_primal(variable, column, place - tableau.v[variable])
    tableau.v[variable] = place
