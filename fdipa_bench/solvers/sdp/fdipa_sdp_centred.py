"""Our FDIPA for SDPs: the phases, on one form and scaling of the problem after another."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...linalg.cones.pattern import Pattern
from ...prepare.blocks import SplitProgram
from ...prepare.congruence import ScaledProgram, scalings
from ...problems import Floats, SemidefiniteProgram, Solution, Status
from ...problems.conic.layout import Blocks, Layout
from ..conversion import Relay
from ..interface import Observer, Solver
from ..unbounded import solve_with_verdict
from ._accuracy import Accuracy
from ._forms import Form, forms
from ._frame import split_if_it_fits, with_lists
from ._memory import bytes_available, bytes_to_split, refusal
from ._phases import Options, Phases
from ._program import ConicProgram

_ANSWERS = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


def solve(problem: SemidefiniteProgram, options: Options, observer: Observer) -> Solution:
    iterations = {1: 0, 2: 0}

    def first_answer(given: SemidefiniteProgram) -> Solution:
        """Or else the first attempt that broke no bound."""
        failures = []
        for form in forms(given):
            for solution in _attempts(form, options, observer, available, iterations):
                if solution.status in _ANSWERS:
                    return solution
                failures.append(solution)
        return failures[0]

    if (needed := bytes_to_split(problem)) > (available := bytes_available(observer)):
        return refusal(needed, available)
    # Overflow gives inf or NaN, which the next factorisation refuses.
    with np.errstate(all="ignore"):
        found = with_lists(solve_with_verdict(problem.minimisation(), first_answer))
    if found.status == Status.UNBOUNDED and found.x is None:
        found = replace(found, status=Status.STALLED, message="there is a ray, but no point")
    return replace(found, iterations=iterations[2], phase1_iterations=iterations[1])


def _attempts(
    form: Form, options: Options, observer: Observer, available: int, iterations: dict[int, int]
) -> Iterator[Solution]:
    """One for each scaling. The last leaves out no bound, so there is at least one."""
    if isinstance(split := split_if_it_fits(form.problem, available, Pattern.of), Solution):
        yield split
        return
    relay = Relay(observer, form.sign, form.offset)
    for scaled in scalings(split.blocks.problem):
        check = None if form.is_given else partial(_given_error, form, split.blocks, scaled)
        accuracy = Accuracy(ConicProgram(scaled.problem, split.pattern), scaled, check)
        found = Phases(accuracy, options, relay, split.spare_bytes, iterations).solve()
        if scaled.admits(found):
            solution = form.undo(split.blocks.undo(_in_given_units(found, scaled)))
            is_checked = form.is_given or (
                found.status == Status.OPTIMAL and scaled.problem.c.any()
            )
            if solution.status in _ANSWERS and not is_checked:
                solution = form.given.confirmed(solution, options.acceptable)
            side = {"feasible_side": "dual"} if form.sign < 0 else {}
            yield replace(solution, details={**solution.details, **side})


def _given_error(
    form: Form, split: SplitProgram, scaled: ScaledProgram, x: Floats, Y: Floats
) -> float:
    """A point that breaks a bound that was left out will be turned down, and needs no polish."""
    pair = Solution(Status.OPTIMAL, x, Y=Blocks(Layout.of(scaled.problem), Y))
    return (
        form.given.error(form.undo(split.undo(scaled.undo(pair)))) if scaled.admits(pair) else 0.0
    )


def _in_given_units(solution: Solution, scaled: ScaledProgram) -> Solution:
    if "relaxed_by" in solution.details:
        z = float(solution.details["relaxed_by"]) * scaled.largest_row_unit
        message = solution.message or f"no interior point was found; x is feasible up to {z:.0e}"
        solution = replace(solution, message=message, details={**solution.details, "relaxed_by": z})
    return scaled.undo(solution)


SOLVER = Solver(
    summary="Our FDIPA for SDP and second-order cones, with a centring deflection and certificates",
    kinds=("sdp",),
    options=Options,
    solve=solve,
    cones=True,
)
