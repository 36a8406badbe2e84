"""The simplex method in rationals. It is slow, but ends on every LP, whatever doubles make of it.

The dual method finds a feasible vertex, for costs that make the first one dual feasible, and the
primal method an optimal one. After a run of steps that gain nothing, Bland's rule prevents a cycle.
"""

from collections.abc import Generator
from random import Random
from typing import NamedTuple

from gmpy2 import mpq

from .program import ONE, ZERO, Vector, doubles
from .vertex import Vertex

PATIENCE = 20


class Farkas(NamedTuple):
    y: Vector


class Ray(NamedTuple):
    start: Vector
    direction: Vector


def pivoted(vertex: Vertex) -> Generator[Vertex, None, Farkas | Ray | None]:
    """The first feasible vertex and the optimal one; or it returns why there is none."""
    found = _dual_simplex(vertex)
    if isinstance(found, Farkas):
        return found
    if not found.is_optimal:
        yield found
    last = _primal_simplex(found)
    if isinstance(last, Ray):
        return last
    yield last
    return None


def _dual_simplex(vertex: Vertex) -> Vertex | Farkas:
    program, z, idle = vertex.program, _shifted_costs(vertex), 0
    while faults := vertex.primal_faults:
        vertex.deadline.check()
        excess = {j: vertex.v[j] - bound for j, bound in faults.items()}
        leaving = min(excess) if idle > PATIENCE else max(excess, key=lambda j: abs(excess[j]))
        cost = [ZERO] * len(z)
        cost[leaving] = ONE if excess[leaving] > 0 else -ONE
        y = vertex.multipliers(cost)
        growth = program.reduced_costs(cost, y)  # of the excess, as each variable rises
        useful = [j for j, rate in enumerate(growth) if rate and vertex.can_move(j, rate < 0)]
        if not useful:
            return Farkas(y)
        step, entering = min((abs(z[j] / growth[j]), j) for j in useful)
        z = [old + step * rate if rate else old for old, rate in zip(z, growth, strict=True)]
        z[leaving] = -step * cost[leaving]
        idle = 0 if step else idle + 1
        vertex = _exchanged(vertex, entering, leaving, faults[leaving])
    return vertex


def _shifted_costs(vertex: Vertex) -> Vector:
    """Near the reduced costs, but short, of the sign that each bound needs, and seldom 0."""
    sizes = abs(doubles(vertex.z))
    least, rng = sizes[sizes > 0].min(initial=1.0) * 1e-6, Random(0)
    costs = [
        (vertex.can_move(j, True) - vertex.can_move(j, False)) * mpq(size + least * rng.random())
        for j, size in enumerate(sizes.tolist())
    ]
    for j in vertex.basis:
        costs[j] = ZERO
    return costs


def _primal_simplex(vertex: Vertex) -> Vertex | Ray:
    idle = 0
    while faults := vertex.dual_faults:
        vertex.deadline.check()
        entering = faults[0] if idle > PATIENCE else max(faults, key=lambda j: abs(vertex.z[j]))
        direction = _edge(vertex, entering)
        blocks = [
            ((bound - vertex.v[j]) / rate, j, bound)
            for j, rate in enumerate(direction)
            if rate and (bound := vertex.bound(j, rate > 0)) is not None
        ]
        if not blocks:
            return Ray(vertex.v, direction)
        step, leaving, bound = min(blocks)
        idle = 0 if step else idle + 1
        vertex = _exchanged(vertex, entering, leaving, bound)
    return vertex


def _edge(vertex: Vertex, entering: int) -> Vector:
    """The direction in which this variable improves the objective and the other nonbasics stay."""
    direction, rhs = [ZERO] * len(vertex.v), [ZERO] * len(vertex.basis)
    direction[entering] = ONE if vertex.z[entering] < 0 else -ONE
    for i, entry in vertex.program.columns[entering]:
        rhs[i] = -entry * direction[entering]
    for j, rate in zip(vertex.basis, vertex.system.solve(rhs), strict=True):
        direction[j] = rate
    return direction


def _exchanged(vertex: Vertex, entering: int, leaving: int, bound: mpq) -> Vertex:
    basis, v = [entering if j == leaving else j for j in vertex.basis], list(vertex.v)
    v[leaving] = bound
    return Vertex(vertex.program, basis, v, vertex.deadline)
