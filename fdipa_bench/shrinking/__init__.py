"""Cuts a problem down for as long as a test accepts the smaller one. It runs no solver itself."""

from . import linear, semidefinite
from .search import Case, Test, delta_debug

_STAGES = {"lp": linear.STAGES, "sdp": semidefinite.STAGES}


def shrink(case: Case, test: Test) -> Case:
    """The case from which no single reduction leads to one that `test` accepts."""
    return delta_debug(case, _STAGES[case.problem.kind], test)
