"""Algorithm 3.1 of Argáez and Velázquez (2003), which follows the quasicentral path.

It minimises cᵀx with Ax = b and x ≥ 0. The dual is Aᵀy + z = c with z ≥ 0, and the errors are
ep = b − Ax and ed = c − Aᵀy − z. The path asks for ep = 0 and xz = μ, and leaves ed free.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm

from ....linalg.normal.direct import DirectNormalEquations
from ....prepare.scaling import Scaling
from ....problems import Floats, LinearProgram, Solution, Status
from ...interface import Observer, Solver
from ..driver._preparation import PaperOptions
from ..driver._rounds import solve_checked
from ..driver._termination import StoppingOptions, TerminationCheck
from ._start import EqualityForm, first_point

TAU, GAMMA, ARMIJO, MU_REDUCTION = 0.99995, 0.9, 1e-4, 1e-2
FIRST_MU = 1e-3  # of the mean of xz
SHORTEST_STEP = 1e-12


@dataclass(frozen=True, kw_only=True)
class Version:
    lipsol_start: bool  # LIPSOL's scaling and first point in every detail
    # The proximity is a sum of n terms, so it is their mean that compares with μ.
    averages_proximity: bool
    # Added to z/x: the two halves of a free variable drive D beyond what can be factored.
    regularisation: float
    # Errors that are only ever multiplied by 1 − α do not show what rounding adds.
    recomputes_errors: bool
    # The share of the tolerated gap below which μ does not go: less ruins the Newton system.
    least_mu_share: float
    stops_on_residuals: bool  # at any iterate, and not on the test of step 3(f)
    adapts_units: bool


PRINTED = Version(
    lipsol_start=False,
    averages_proximity=False,
    regularisation=0.0,
    recomputes_errors=False,
    least_mu_share=0.0,
    stops_on_residuals=False,
    adapts_units=False,
)
FAVOURABLE = replace(PRINTED, lipsol_start=True)
REPAIRED = Version(
    lipsol_start=False,
    averages_proximity=True,
    regularisation=1e-10,
    recomputes_errors=True,
    least_mu_share=0.1,
    stops_on_residuals=True,
    adapts_units=True,
)


@dataclass(frozen=True, kw_only=True)
class Options(StoppingOptions, PaperOptions):
    presolve: str = "empty_rows+singleton_equalities"  # nearest to the sizes of Table 1
    scaling: Scaling = "none"
    normalise: bool = False
    max_iterations: int = 200
    printed: bool = False
    favourable: bool = False

    @property
    def version(self) -> Version:
        return FAVOURABLE if self.favourable else PRINTED if self.printed else REPAIRED


class Iterate(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    ep: Floats
    ed: Floats

    def merit(self, mu: float) -> float:
        """Φ."""
        products = self.x * self.z
        return float(self.ep @ self.ep / 2 + np.sum(products - mu * np.log(products)))

    def proximity(self, mu: float) -> float:
        """What the neighbourhood N(γμ) bounds. It is also minus Φ's slope along Newton's step."""
        products = self.x * self.z
        return float(self.ep @ self.ep + np.sum(np.square(products - mu) / products))


class Direction(NamedTuple):
    dx: Floats
    dy: Floats
    dz: Floats


class _Run:
    def __init__(self, check: TerminationCheck, options: Options, threads: int) -> None:
        self._check, self._options, self._version = check, options, options.version
        self._form = EqualityForm.of(check.form, self._version.lipsol_start)
        self._equations = DirectNormalEquations(self._form.A, threads)

    def solve(self) -> Solution:
        x, z = first_point(self._form, self._equations, self._version.lipsol_start)
        point = self._iterate(x, np.zeros(len(self._form.b)), z)  # step 2
        details = {
            "standard_rows": len(self._form.b),
            "standard_columns": len(self._form.c),
            "initial_dual_norm": float(norm(point.ed)),
            "initial_primal_norm": float(norm(point.ep)),
        }
        return replace(self._check.solution(self._follow_path(point)), details=details)

    def _follow_path(self, point: Iterate) -> Status:
        """Step 3. Returns the status that holds unless the check proves another."""
        check, version = self._check, self._version
        mu = FIRST_MU * float(np.mean(point.x * point.z))
        self._note(point, mu)
        while check.iterations < check.max_iterations:
            d = self._newton_direction(point, mu)  # (a)
            alpha = _step_length(point, d, mu)  # (b) and (c)
            if not alpha > SHORTEST_STEP:
                return Status.STALLED
            point = self._moved(point, d, alpha)  # (d)

            distance = point.proximity(mu) / (len(point.x) if version.averages_proximity else 1)
            near = distance <= GAMMA * mu  # (e)
            self._note(point, mu, alpha=alpha, near=near)
            if self._stops(point, near) or check.certificate is not None:  # (f)
                return Status.STALLED
            if near:
                mu = max(MU_REDUCTION * distance, self._least_mu(point))  # section 4
        return Status.ITERATION_LIMIT

    def _newton_direction(self, point: Iterate, mu: float) -> Direction:
        """System (3), by its normal equations."""
        x, _, z, ep, ed = point
        A, ec = self._equations.A, mu - x * z
        D = 1 / (z / x + self._version.regularisation)
        self._equations.factor(D)
        h = ed - ec / x
        dy = self._equations.solve(ep + A.times(D * h))
        dx = D * (A.transposed_times(dy) - h)
        return Direction(dx, dy, (ec - z * dx) / x)

    def _moved(self, point: Iterate, d: Direction, alpha: float) -> Iterate:
        x, y, z = point.x + alpha * d.dx, point.y + alpha * d.dy, point.z + alpha * d.dz
        if self._version.recomputes_errors:
            return self._iterate(x, y, z)
        return Iterate(x, y, z, (1 - alpha) * point.ep, (1 - alpha) * point.ed)

    def _iterate(self, x: Floats, y: Floats, z: Floats) -> Iterate:
        form, A = self._form, self._equations.A
        return Iterate(x, y, z, form.b - A.times(x), form.c - A.transposed_times(y) - z)

    def _stops(self, point: Iterate, near: bool) -> bool:
        check, form = self._check, self._form
        if self._version.stops_on_residuals:
            return check.is_settled
        infeasibility = 2 * norm(point.ep) / np.max([1.0, norm(form.b), norm(form.c)])
        gap = point.x @ point.z / max(1.0, abs(float(form.c @ point.x)))
        return near and bool(infeasibility + gap <= self._options.tolerance)

    def _least_mu(self, point: Iterate) -> float:
        form, share = self._check.form, self._version.least_mu_share
        size = 1 + abs(form.unscaled_objective(float(self._form.c @ point.x)))
        return share * self._options.tolerance * size / form.objective_unit / len(point.x)

    def _note(self, point: Iterate, mu: float, **trace: float) -> None:
        x, y = self._form.to_standard(point.x, point.y)
        self._check.add(x, y, mu=mu, merit=point.merit(mu), proximity=point.proximity(mu), **trace)


def _step_length(point: Iterate, d: Direction, mu: float) -> float:
    """Steps 3(b) and 3(c), with t counted from 0 and with α̂ = ∞ if nothing falls."""
    rx, rz, products = d.dx / point.x, d.dz / point.z, point.x * point.z
    fastest = -float(np.min([rx.min(), rz.min()]))
    if not np.isfinite(fastest):
        return 0.0
    alpha, slope = TAU / max(fastest, TAU), -point.proximity(mu)
    while alpha > SHORTEST_STEP:
        # The change of Φ is formed term by term, as it is far smaller than Φ.
        infeasibility = (alpha / 2 - 1) * alpha * (point.ep @ point.ep)
        gap = alpha * products @ (rx + rz + alpha * rx * rz)
        barrier = mu * np.sum(np.log1p(alpha * rx) + np.log1p(alpha * rz))
        if infeasibility + gap - barrier <= ARMIJO * alpha * slope:
            break
        alpha /= 2
    return alpha


def solve(problem: LinearProgram, options: Options, observer: Observer) -> Solution:
    return solve_checked(
        problem, options, observer, lambda check: _Run(check, options, observer.threads).solve()
    )


SOLVER = Solver(
    summary="The quasicentral path method of Argáez and Velázquez",
    kinds=("lp",),
    options=Options,
    solve=solve,
)
