"""PDLP from OR-Tools. Its options are a protocol buffer's fields, named with dots."""

from collections.abc import Iterator
from typing import Any

from scipy import sparse

from ...errors import unknown_name
from ...problems import LinearProgram, Solution, Status
from ..interface import Observer
from ..options import format_value
from ._installed import Package
from ._native import refusal, trial_program
from ._peer import Settings, claim, peer, with_lp_evidence

_STATUSES = {
    "OPTIMAL": Status.OPTIMAL,
    "PRIMAL_INFEASIBLE": Status.INFEASIBLE,
    "DUAL_INFEASIBLE": Status.UNBOUNDED,
    "ITERATION_LIMIT": Status.ITERATION_LIMIT,
    "KKT_MATRIX_PASS_LIMIT": Status.ITERATION_LIMIT,
    "TIME_LIMIT": Status.TIME_LIMIT,
    "NUMERICAL_ERROR": Status.STALLED,
    "PRIMAL_OR_DUAL_INFEASIBLE": Status.STALLED,
}
_OPTIMALITY = "termination_criteria.simple_optimality_criteria"


def _configured(settings: Settings) -> Any:
    from google.protobuf import text_format
    from ortools.pdlp.solvers_pb2 import PrimalDualHybridGradientParams

    parameters = PrimalDualHybridGradientParams()
    names = set(_field_names(parameters.DESCRIPTOR))
    for name, value in settings.items():
        if name not in names:
            raise ValueError(unknown_name("option", name, names))
        text = f"{name.replace('.', ' { ')}: {format_value(value)}{' }' * name.count('.')}"
        try:
            text_format.Merge(text, parameters)
        except text_format.ParseError:
            raise refusal("PDLP", name, value) from None
    return parameters


def _field_names(message: Any) -> Iterator[str]:
    for field in message.fields:
        if field.message_type:
            yield from (f"{field.name}.{name}" for name in _field_names(field.message_type))
        else:
            yield field.name


def _check(settings: Settings) -> None:
    limit = {"termination_criteria.iteration_limit": 1}
    if (found := _solve(trial_program(), limit | settings, Observer())).status == Status.ERROR:
        raise ValueError(found.message)


def _solve(lp: LinearProgram, settings: Settings, observer: Observer) -> Solution:
    with observer.untimed():
        from ortools.pdlp.python import pdlp
        from ortools.pdlp.solve_log_pb2 import TerminationReason

        parameters, program = _configured(settings), pdlp.QuadraticProgram()
        program.objective_vector, program.objective_offset = lp.sense * lp.c, lp.sense * lp.offset
        program.constraint_matrix = sparse.csc_matrix(lp.A)
        program.constraint_lower_bounds, program.variable_lower_bounds = lp.row_lower, lp.lower
        program.constraint_upper_bounds, program.variable_upper_bounds = lp.row_upper, lp.upper
    found = pdlp.primal_dual_hybrid_gradient(program, parameters)
    with observer.untimed():
        log = found.solve_log
        reason = TerminationReason.Name(log.termination_reason).removeprefix("TERMINATION_REASON_")
        words = ": ".join(filter(None, [reason, log.termination_string]))
        claimed = claim("PDLP", _STATUSES.get(reason, Status.ERROR), words, log.iteration_count)
        if len(found.primal_solution) != lp.columns:
            return claimed
        return with_lp_evidence(claimed, lp, found.primal_solution, found.dual_solution)


SOLVER = peer(
    "PDLP from OR-Tools, a first-order primal-dual method",
    kinds=("lp",),
    source=Package("ortools"),
    run=_solve,
    check=_check,
    tolerances=(f"{_OPTIMALITY}.eps_optimal_absolute", f"{_OPTIMALITY}.eps_optimal_relative"),
    tolerance=1e-9,
    threads="num_threads",
)
