"""Our FDIPA for semidefinite programs: the phases, on one scaling of the problem after another."""

from dataclasses import replace

from ...prepare.congruence import ScaledProgram, scalings
from ...problems import SemidefiniteProgram, Solution, Status
from ..interface import Observer, Solver
from ._accuracy import Accuracy
from ._frame import solve_split
from ._phases import Options, Phases
from ._program import Program

_ANSWERS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


def solve(problem: SemidefiniteProgram, options: Options, observer: Observer) -> Solution:
    def method(split: SemidefiniteProgram, spare_bytes: int) -> Solution:
        """The first answer, or else the first attempt that broke no bound."""
        best, iterations = None, {1: 0, 2: 0}
        for scaled in scalings(split):
            accuracy = Accuracy(Program(scaled.problem), scaled)
            solution = Phases(accuracy, options, observer, spare_bytes, iterations).solve()
            if scaled.admits(solution) and (best is None or solution.status in _ANSWERS):
                best = _in_given_units(solution, scaled)
                if best.status in _ANSWERS:
                    break
        assert best is not None  # the last scaling leaves out no bound
        return replace(best, iterations=iterations[2], phase1_iterations=iterations[1])

    return solve_split(problem, observer, method)


def _in_given_units(solution: Solution, scaled: ScaledProgram) -> Solution:
    if "relaxed_by" in solution.details:
        z = float(solution.details["relaxed_by"]) * scaled.largest_row_unit
        message = solution.message or f"no interior point was found; x is feasible up to {z:.0e}"
        solution = replace(solution, message=message, details={**solution.details, "relaxed_by": z})
    return scaled.undo(solution)


SOLVER = Solver(
    summary="Our FDIPA for SDP, with a centring deflection and certificates",
    kinds=("sdp",),
    options=Options,
    solve=solve,
)
