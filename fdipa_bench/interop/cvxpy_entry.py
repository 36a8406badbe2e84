"""The way in from CVXPY, which can be imported without it."""

from importlib.util import find_spec
from typing import Any

from ..api import AnySolver
from ..errors import InputError


def cvxpy_solver(solver: AnySolver | None = None, **keywords: Any) -> Any:
    """For `problem.solve(solver=...)` in CVXPY. The arguments are those of our `solve`."""
    if find_spec("cvxpy") is None:
        raise InputError("cvxpy_solver needs CVXPY: pip install cvxpy")
    from .cvxpy_backend import Backend

    return Backend(solver, keywords)
