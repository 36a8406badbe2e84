"""The dual and the primal simplex method, in turn, with Devex prices, from any basis.

Each shifts the data so that it starts feasible on its own side, and a little more at random, so
that no step is degenerate. The other method then mends what is left when the shifts are removed.
A fault that no pivot mends is set aside, since its pivot may only be too small for doubles.
"""

import numpy as np

from ....linalg.simplex.factor import Sparse
from ....problems import Floats, Status
from ._tableau import Tableau, agree, entry_of

PERTURBATIONS = (1000.0, 100.0, 10.0, 1.0, 0.1, 0.0, 0.0, 0.0)  # in tolerances, round by round
LEAST_PIVOT = 1e-9
PIVOTS_PER_ROW = 30


def optimise(tableau: Tableau) -> Status:
    """Pivot to a basis that is optimal within the tolerance. Any other status is only a sign."""
    rng = np.random.default_rng(0)
    limit = tableau.pivots + PIVOTS_PER_ROW * len(tableau.basis) + len(tableau.v) + 1000
    _restore(tableau)
    for size in PERTURBATIONS:
        statuses, before = [], tableau.pivots
        for faults, method in ((_primal_faults, _dual_simplex), (_dual_faults, _primal_simplex)):
            if faults(tableau).any():
                statuses.append(method(tableau, size * rng.uniform(1, 2, len(tableau.v)), limit))
                _restore(tableau)
        if not (np.isfinite(tableau.v).all() and np.isfinite(tableau.z).all()):
            return Status.STALLED
        if not (_primal_faults(tableau).any() or _dual_faults(tableau).any()):
            return Status.OPTIMAL
        failure = next((status for status in statuses if status != Status.OPTIMAL), None)
        if failure and tableau.pivots == before:
            break
    return failure or Status.STALLED


def _restore(tableau: Tableau) -> None:
    form = tableau.form
    tableau.cost[:], tableau.lower[:], tableau.upper[:] = form.cost, form.lower, form.upper
    if tableau.factor.updates:
        tableau.refactor()
    tableau.v = tableau.resting_places()
    tableau.recompute()


def _primal_faults(tableau: Tableau) -> Floats:
    """By position, how far each basic variable is beyond a bound, if that is not negligible."""
    basis = tableau.basis
    v = tableau.v[basis]
    excess = np.maximum(tableau.lower[basis] - v, v - tableau.upper[basis])
    return np.where(excess > tableau.primal_tolerance, excess, 0.0)


def _dual_faults(tableau: Tableau) -> Floats:
    """By variable, how fast it could improve the objective, if that is not negligible."""
    v, z = tableau.v, tableau.z
    gain = np.abs(z) * np.where(z < 0, v < tableau.upper, v > tableau.lower)
    return np.where(gain > tableau.dual_tolerance, gain, 0.0)


def _dual_simplex(tableau: Tableau, shifts: Floats, limit: int) -> Status:
    rises, falls = tableau.v < tableau.upper, tableau.v > tableau.lower
    side = (rises * 1.0 - falls) * ~tableau.is_basic
    shifted = side * (np.maximum(side * tableau.z, 0) + shifts * tableau.dual_tolerance)
    tableau.cost, tableau.z = shifted, shifted.copy()
    weights, status = np.ones(len(tableau.basis)), Status.OPTIMAL
    while tableau.pivots < limit:
        tableau.pause()
        if not (faults := _primal_faults(tableau)).any():
            return status
        position = int(np.argmax(faults / weights))
        leaving, row = tableau.basis[position], tableau.row(position)
        bound = np.clip(tableau.v[leaving], tableau.lower[leaving], tableau.upper[leaving])
        excess = tableau.v[leaving] - bound
        entry = tableau.dual_block(row, excess * np.inf, LEAST_PIVOT)
        if entry is None:
            if not _refreshed(tableau):
                tableau.lower[leaving], tableau.upper[leaving] = -np.inf, np.inf
                status = Status.INFEASIBLE
            continue
        entering, pivot = row.indices[entry], row.value[entry]
        column = tableau.column(entering)
        if not agree(pivot, entry_of(column, position)):
            if _refreshed(tableau):
                continue
            if not entry_of(column, position):
                return Status.STALLED

        if tableau.z[entering] / pivot * excess < 0:
            tableau.cost[entering] -= tableau.z[entering]
            tableau.z[entering] = 0.0
        tableau.move_dual(position, row, tableau.z[entering] / pivot)
        tableau.move_primal(entering, column, excess / pivot)
        tableau.v[leaving] = bound
        weights[position] = _reweigh(weights, column, weights[position] / abs(pivot))
        _exchange(tableau, position, entering, column)
    return Status.ITERATION_LIMIT


def _primal_simplex(tableau: Tableau, shifts: Floats, limit: int) -> Status:
    basis = tableau.basis
    margin = shifts[basis] * tableau.primal_tolerance
    tableau.lower[basis] = np.minimum(tableau.lower, tableau.v)[basis] - margin
    tableau.upper[basis] = np.maximum(tableau.upper, tableau.v)[basis] + margin
    weights, status = np.ones(len(tableau.v)), Status.OPTIMAL
    while tableau.pivots < limit:
        tableau.pause()
        if not (faults := _dual_faults(tableau)).any():
            return status
        entering = int(np.argmax(faults / weights))
        target = (tableau.upper if tableau.z[entering] < 0 else tableau.lower)[entering]
        column, step = tableau.column(entering), target - tableau.v[entering]
        entry = tableau.primal_block(column, step, LEAST_PIVOT)
        if entry is None and np.isfinite(step):
            tableau.move_primal(entering, column, step)
            tableau.v[entering] = target
            continue
        if entry is None:
            if not _refreshed(tableau):
                tableau.lower[entering] = tableau.upper[entering] = tableau.v[entering]
                status = Status.UNBOUNDED
            continue
        position, pivot = column.indices[entry], column.value[entry]
        leaving, row = basis[position], tableau.row(position)
        if not agree(pivot, entry_of(row, entering)) and _refreshed(tableau):
            continue

        bound, step = tableau.bound_met(column, entry, step)
        tableau.move_primal(entering, column, step)
        tableau.move_dual(position, row, tableau.z[entering] / pivot)
        is_fixed = tableau.form.lower[leaving] == tableau.form.upper[leaving]
        for bounds in (tableau.lower, tableau.upper):
            if is_fixed or bounds[leaving] == bound:
                bounds[leaving] = tableau.v[leaving]
        weights[leaving] = _reweigh(weights, row, weights[entering] / abs(pivot))
        _exchange(tableau, position, entering, column)
    return Status.ITERATION_LIMIT


def _reweigh(weights: Floats, line: Sparse, pivot_weight: float) -> float:
    """Devex's update along the pivot's row or column. Returns the weight of the pivot's place."""
    if pivot_weight > 1e6:  # the weights only grow, so they are reset once they mean little
        weights[:] = 1.0
        return 1.0
    weights[line.indices] = np.maximum(weights[line.indices], pivot_weight * np.abs(line.value))
    return max(pivot_weight, 1.0)


def _exchange(tableau: Tableau, position: int, entering: int, column: Sparse) -> None:
    tableau.exchange(position, entering, column)
    if not tableau.factor.updates:
        tableau.recompute()


def _refreshed(tableau: Tableau) -> bool:
    """Factor anew, unless the factors are fresh and so not to blame."""
    if not tableau.factor.updates:
        return False
    tableau.refactor()
    tableau.recompute()
    return True
