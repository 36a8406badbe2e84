"""Murty's sphere method (2006), which inverts, factors and solves nothing.

It minimises cᵀx subject to Ax ≥ b, with c and the rows of A at unit length. Each iteration moves
to the centre of the largest ball on the current objective plane, and descends from there.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.linalg import norm

from ....problems import Floats, LinearProgram, Solution, Status
from ...interface import Observer, Solver
from ..driver._preparation import PaperOptions
from ..driver._rounds import solve_checked
from ..driver._termination import StoppingOptions, TerminationCheck
from ._centring import BfgsCentring, NormalCentring
from ._form import Polytope, PrimalDualForm, PrimalForm, touching

PENALTIES = (1e2, 1e4, 1e6)  # the M of section 7
DESCENT_SHARE = 0.8  # of the way to the boundary
NEAR_GAP = 1e-5  # from this estimated gap on, the duals matter
CONSTRAINTS_PER_VARIABLE = 20
# A run ends after this many iterations in a row that gain less than this share of the objective.
PATIENCE, LEAST_GAIN = 3, 1e-12
# Multiples of the start's size: an x0 that has vanished, and a point that has run away.
VANISHED, RUNAWAY = 1e-8, 1e12


@dataclass(frozen=True, kw_only=True)
class Version:
    allows_bfgs: bool  # the note centres along the facets' normals alone
    adapts_units: bool


PRINTED = Version(allows_bfgs=False, adapts_units=False)
REPAIRED = Version(allows_bfgs=True, adapts_units=True)


@dataclass(frozen=True, kw_only=True)
class Options(StoppingOptions, PaperOptions):
    presolve: str = "all-dependent_rows"  # that reduction would call a QR factorisation
    max_iterations: int = 300
    centring: Literal["bfgs", "normals"] = "bfgs"
    eliminate: bool = False
    form: Literal["primal", "primal-dual"] = "primal"
    max_variables: int = 1000
    printed: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_variables < 1:
            raise ValueError("max_variables must be positive")

    @property
    def version(self) -> Version:
        return PRINTED if self.printed else REPAIRED


class _Run:
    def __init__(self, check: TerminationCheck, options: Options) -> None:
        self._check, self._options = check, options
        self._form = (PrimalForm if options.form == "primal" else PrimalDualForm)(check.form)
        self._x = np.zeros(len(check.form.c))
        self._dual_estimates: list[Floats] = []
        self._products = 0

    def solve(self) -> Solution:
        unit = self._form.polytope.normalised()
        constraints, variables = unit.A.shape
        details: dict[str, float] = {"constraints": constraints, "variables": variables}
        if reason := _too_large(constraints, variables, self._options.max_variables):
            return Solution(Status.SKIPPED, message=reason, details=details)

        if unit.c.any() and constraints and unit.b.max() < 0:
            status = self._minimise(unit, np.zeros(variables))[0]
        else:
            for M in PENALTIES:
                relaxed, start = unit.with_artificial(M)  # (5)
                details["penalty"] = M
                status, x = self._minimise(relaxed, start)
                if status != Status.STALLED or x[-1] <= VANISHED * start[-1]:
                    break
        return replace(self._solution(status), details=details | {"products": self._products})

    def _solution(self, failure: Status) -> Solution:
        """The last point with the best dual estimate, which often comes from a larger ball."""
        check, x = self._check, self._x
        if check.is_optimal or check.certificate is not None:
            return check.solution(failure)
        errors = [check.original_error(x, y) for y in self._dual_estimates]
        best = int(np.argmin(np.nan_to_num(errors, nan=np.inf)))
        check.offer(x, self._dual_estimates[best])
        if check.is_acceptable:
            return check.solution(failure)
        feasible = check.original_infeasibility(x) <= self._options.tolerance
        message = (
            "the point is feasible, but no dual estimate proves it optimal" if feasible else ""
        )
        return replace(check.solution(failure), x=x, y=self._dual_estimates[best], message=message)

    def _minimise(self, problem: Polytope, x: Floats) -> tuple[Status, Floats]:
        """Section 4, from the interior point x."""
        check, options, polytope = self._check, self._options, problem.normalised()
        bfgs = options.centring == "bfgs" and options.version.allows_bfgs
        centring = (BfgsCentring if bfgs else NormalCentring)(polytope, options.eliminate)
        reach, earlier_products = RUNAWAY * np.abs(x).max(initial=1.0), self._products
        if check.iterations < 0:
            self._note(problem, polytope, x, np.zeros(len(polytope.b)))
        previous, idle, gap = None, 0, np.inf
        while idle < PATIENCE:
            if check.iterations >= check.max_iterations:
                return Status.ITERATION_LIMIT, x
            centre, weights = centring.centre(x, sharply=gap < NEAR_GAP)
            if not (polytope.slacks(centre).min() > 0 and np.abs(centre).max() < reach):
                break
            lower = _descend(polytope, centre, previous)
            gain = polytope.c @ (x - lower)
            idle = idle + 1 if gain <= LEAST_GAIN * abs(polytope.c @ x) else 0
            x, previous = lower, centre

            self._products = earlier_products + centring.products
            gap = self._note(problem, polytope, centre, weights)
            if check.is_optimal:
                return Status.OPTIMAL, x
            if gap < options.tolerance / 100 or polytope.slacks(x).min() <= 0:
                break
        return Status.STALLED, x

    def _note(
        self, problem: Polytope, polytope: Polytope, centre: Floats, weights: Floats
    ) -> float:
        """Add a centre with the duals that its weights estimate. Returns their relative gap."""
        form, original = self._check.form, self._form.polytope
        constraints, variables = original.A.shape
        slacks, pull = polytope.slacks(centre), weights @ (polytope.A @ polytope.c)
        multipliers = weights / pull if pull > 0 else np.zeros(len(weights))
        duals = problem.multipliers_from_normalised(multipliers)[:constraints]
        duals = original.multipliers_from_normalised(duals)
        x, y = self._form.to_standard(centre[:variables], duals)
        self._x = x
        self._dual_estimates.append(y)
        trace = {"radius": slacks.min(), "touching": len(touching(slacks))}
        self._check.add(x, y, **trace, products=self._products)
        unit = problem.cost_norm() * original.cost_norm() * form.objective_unit
        size = 1 + abs(self._check.objective(x))
        return float(unit * (multipliers @ slacks) / size) if pull > 0 else np.inf


def _descend(polytope: Polytope, centre: Floats, previous: Floats | None) -> Floats:
    """The descent step: the lower of the points along −c and along the path of the centres."""
    slacks, directions = polytope.slacks(centre), [-polytope.c]
    if previous is not None and polytope.c @ (centre - previous) < 0:
        directions.append(centre - previous)
    points = []
    for d in directions:
        fastest = np.max(-(polytope.A @ d) / slacks)
        if fastest > 0:
            points.append(centre + DESCENT_SHARE / fastest * d)
        else:  # along a ray no facet sets a length
            points.append(centre + 10 * (1 + norm(centre)) / norm(d) * d)
    return min(points, key=lambda point: polytope.c @ point)


def _too_large(constraints: int, variables: int, max_variables: int) -> str:
    max_constraints = CONSTRAINTS_PER_VARIABLE * max_variables
    if variables <= max_variables and constraints <= max_constraints:
        return ""
    return (
        f"too large for dense centring: {variables} variables and {constraints} constraints, "
        f"where max_variables={max_variables} allows {max_variables} and {max_constraints}"
    )


def solve(problem: LinearProgram, options: Options, observer: Observer) -> Solution:
    return solve_checked(problem, options, observer, lambda check: _Run(check, options).solve())


SOLVER = Solver(
    summary="Murty's sphere method, with no factorisation; BFGS centring unless printed",
    kinds=("lp",),
    options=Options,
    solve=solve,
)
