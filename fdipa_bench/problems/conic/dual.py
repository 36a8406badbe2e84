"""A conic problem's dual, in the same form: minimise −<F₀, Y> with F*(Y) = c and Y in the cones.

Where an entry of S holds one variable alone, that variable's equation gives the entry of Y there.
So a problem whose variables lie in the cones has a dual with one variable for each equation.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..semidefinite import CONES, SemidefiniteProgram
from ..solution import Solution
from ..status import Status
from .layout import NONNEGATIVE, ZERO, Blocks, Layout, flat_of


class Dual:
    """Of a minimisation. It has the same blocks, but for the equations: those of the problem are
    left empty, and its own come last. `size` and `given_size` count variables and equations."""

    def __init__(self, given: SemidefiniteProgram) -> None:
        self._given, self._layout = given, (layout := Layout.of(given))
        at = self._at = layout.position(given.block, given.row, given.column)
        terms, constant = (given.matrix > 0) & (given.value != 0), given.matrix == 0
        self._F0 = np.zeros(layout.size)
        self._F0[at[constant]] = given.value[constant]
        kind, users = layout.kinds[given.block], np.bincount(at[terms], minlength=layout.size)
        (alone,) = np.nonzero(terms & (users[at] == 1) & (kind != ZERO))
        # A variable's last entry in this order wins: a cone, or else its nearest bound.
        bound = np.abs(self._F0[at[alone]] / given.value[alone])
        alone = alone[np.argsort(-np.where(kind[alone] == NONNEGATIVE, bound, -1), kind="stable")]
        pivots = np.full(given.variables, -1)
        pivots[given.matrix[alone] - 1] = alone
        self._solved, self._pivots = pivots >= 0, pivots[pivots >= 0]
        entries = (layout.size + layout.order) // 2
        self.size = entries + given.variables - 2 * len(self._pivots)
        self.given_size = given.variables + int(layout.orders[layout.kinds == ZERO].sum())

    @cached_property
    def problem(self) -> SemidefiniteProgram:
        given, old, at, pivots = self._given, self._layout, self._at, self._pivots
        is_free = np.zeros(old.size, dtype=bool)
        is_free[old.triangles()] = True
        is_free[at[pivots]] = False
        (free,) = np.nonzero(is_free)
        places = self._places = old.places(free)
        weights = np.where(given.row == given.column, 1.0, 2.0) * given.value
        divisors = np.ones(given.variables)
        divisors[self._solved] = weights[pivots]
        # Row i is cᵢ − Σ <Fᵢ, Y> over the free entries w of Y, divided by its pivot.
        (rest,) = np.nonzero((given.matrix > 0) & is_free[at])
        i, w = given.matrix[rest] - 1, np.searchsorted(free, at[rest])
        terms = sparse.coo_array((-weights[rest] / divisors[i], (i, w)), (len(given.c), len(free)))
        self._terms, self._constants = terms, given.c / divisors

        equations = int((~self._solved).sum())
        sizes = np.append(np.where(old.kinds == ZERO, 0, old.sizes), -equations)
        new = Layout(sizes, [*map(CONES.__getitem__, old.kinds.tolist()), CONES[ZERO]])
        home = self._home = np.empty(given.variables, dtype=np.int64)
        home[self._solved] = new.position(*self._pivot_places())
        home[~self._solved] = new.starts[-2] + np.arange(equations)
        (own,) = np.nonzero(old.kinds[places[0]] != ZERO)
        (priced,) = np.nonzero(given.c)
        gains = np.zeros(given.variables)
        gains[self._solved] = self._F0[at[pivots]] * (weights[pivots] / given.value[pivots])
        return new.program(
            -self._F0[free] * np.where(places[1] == places[2], 1.0, 2.0) - gains @ terms,
            np.concatenate([w + 1, own + 1, 0 * priced]),
            np.concatenate([home[i], new.position(*places)[own], home[priced]]),
            np.concatenate([terms.data, np.ones(len(own)), -self._constants[priced]]),
            offset=-float(gains @ self._constants) - given.offset,
        )

    def undo(self, dual: Solution) -> Solution:
        """A dual that is infeasible gives only a ray, with no feasible point to start from."""
        x, Y, ray, status = None, None, None, dual.status
        if status == Status.UNBOUNDED:
            status, Y = Status.INFEASIBLE, self._multiplier(dual.ray, 0.0)
        elif status == Status.INFEASIBLE:
            status, ray = Status.UNBOUNDED, self._point(dual, 0.0)
        else:
            x, Y = self._point(dual, 1.0), self._multiplier(dual.x, 1.0)
        return replace(dual, status=status, x=x, Y=Y, S=None, ray=ray)

    def _pivot_places(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        given, pivots = self._given, self._pivots
        return given.block[pivots], given.row[pivots], given.column[pivots]

    def _point(self, dual: Solution, constant: float) -> np.ndarray | None:
        if dual.Y is None:
            return None
        x = flat_of(dual.Y)[self._home]
        x[self._solved] += constant * self._F0[self._at[self._pivots]]
        x[self._solved] /= self._given.value[self._pivots]
        return x

    def _multiplier(self, w: np.ndarray | None, constant: float) -> Blocks | None:
        if w is None:
            return None
        layout, Y = self._layout, np.zeros(self._layout.size)
        solved = (self._terms @ w + constant * self._constants)[self._solved]
        for (block, row, column), values in (self._places, w), (self._pivot_places(), solved):
            Y[layout.position(block, row, column)] = Y[layout.position(block, column, row)] = values
        return Blocks(layout, Y)


def smaller_forms(problem: SemidefiniteProgram) -> list[Dual]:
    """The dual, and then its dual, for as long as each is smaller. The second has the variables of
    the problem, without its slacks. An SDP in SDPA's form is left as its author stated it."""
    duals: list[Dual] = []
    while problem.cones and (dual := Dual(problem)).size < dual.given_size:
        duals.append(dual)
        problem = dual.problem
    return duals
