"""Any solver that CVXPY can call, as in `cvxpy:solver=ECOS`."""

import dis
import warnings
from dataclasses import dataclass, field, replace
from importlib import metadata
from typing import TYPE_CHECKING, Any

from ...errors import unknown_name
from ...problems import Problem, Solution, Status
from ..interface import Observer, Solver
from ..unbounded import charged, solve_with_verdict
from ._conic import by_columns, conic_form
from ._installed import Package
from ._native import trial_program

if TYPE_CHECKING:
    from ._cvxpy_model import Model

_CVXPY = Package("cvxpy")
# Any other status, the inaccurate ones among them, is a stall; its point is verified all the same.
_STATUSES = {
    "optimal": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "infeasible_or_unbounded": Status.UNBOUNDED,  # solving with no objective tells them apart
    "user_limit": Status.ITERATION_LIMIT,
}


@dataclass(frozen=True)
class Options:
    solver: str = "CLARABEL"
    native: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "solver", self.solver.upper())
        if _CVXPY.missing():
            return
        if self.solver not in _backends():
            raise ValueError(unknown_name("CVXPY solver", self.solver, _backends()))
        try:
            if self.native:
                _solve(trial_program(), self, Observer())
        except Exception as fault:  # each solver has its own types
            raise ValueError(f"{self.solver} refuses these options: {fault}") from None


def _backends() -> dict[str, Any]:
    from cvxpy.reductions.solvers import defines

    return defines.SOLVER_MAP_QP | defines.SOLVER_MAP_CONIC


def _libraries(options: Options) -> list[str]:
    """The packages that CVXPY imports to see whether the solver is installed."""
    steps = dis.get_instructions(_backends()[options.solver].import_solver)
    modules = {step.argval.partition(".")[0] for step in steps if step.opname == "IMPORT_NAME"}
    providers = metadata.packages_distributions()
    names = {name for module in modules - {"cvxpy"} for name in providers.get(module, [])}
    return [f"{name} {metadata.version(name)}" for name in sorted(names)]


def _solve(problem: Problem, options: Options, observer: Observer) -> Solution:
    with observer.untimed():
        from ._cvxpy_model import Model

        if not _backends()[options.solver].is_installed():
            return Solution(Status.SKIPPED, message=f"not installed: CVXPY's {options.solver}")
        form = conic_form(problem, by_columns, weight=1.0)
        model = Model(form, "optimum")
    claimed = _run(model, options, observer)
    # CVXPY passes on no ray, and only some solvers' Farkas rays. The solver is asked for them.
    if claimed.status == Status.UNBOUNDED and not problem.c.any():
        claimed = replace(claimed, status=Status.INFEASIBLE)
    lacks_multipliers = claimed.status == Status.INFEASIBLE and not model.has_multipliers()
    if claimed.status == Status.UNBOUNDED or lacks_multipliers:
        with observer.untimed():
            model = Model(form, "Farkas ray" if lacks_multipliers else "ray")
        search = _run(model, options, observer)
        claimed = claimed if claimed.iterations is None else charged(claimed, search)
    with observer.untimed():
        return model.with_evidence(claimed)


def _run(model: "Model", options: Options, observer: Observer) -> Solution:
    """Only the call of the solver is on the clock."""
    with observer.untimed():
        from cvxpy import SolverError

        native, name = dict(options.native), options.solver
        try:
            data, chain, inverse = model.problem.get_problem_data(name, solver_opts=native)
        except SolverError:
            return Solution(Status.SKIPPED, message=f"{name} does not take these cones")
    try:
        returned = chain.solve_via_data(model.problem, data, solver_opts=native)
    except SolverError as fault:
        return Solution(Status.STALLED, message=f"{name}: {fault}")
    with observer.untimed(), warnings.catch_warnings(action="ignore"):
        found = chain.invert(returned, inverse)
        if found.status != "solver_error":
            model.problem.unpack(found)
        status, iterations = (
            _STATUSES.get(found.status, Status.STALLED),
            found.attr.get("num_iters"),
        )
        message = f"{name}: {found.status}" * (status != Status.OPTIMAL)
        is_count = iterations is not None and iterations >= 0
        return Solution(status, iterations=int(iterations) if is_count else None, message=message)


def solve(problem: Problem, options: Options, observer: Observer) -> Solution:
    return solve_with_verdict(problem, lambda each: _solve(each, options, observer))


SOLVER = Solver(
    summary="any solver that CVXPY can call, as in cvxpy:solver=ECOS",
    kinds=("lp", "sdp"),
    options=Options,
    solve=solve,
    missing=_CVXPY.missing,
    version=_CVXPY.version,
    libraries=_libraries,
    cones=True,
)
