from enum import StrEnum


class Status(StrEnum):
    """How a solve ended. This is the solver's claim; the verifier judges it separately."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    STALLED = "stalled"
    ITERATION_LIMIT = "iteration_limit"
    NO_INTERIOR = "no_interior"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    ERROR = "error"
    SKIPPED = "skipped"
