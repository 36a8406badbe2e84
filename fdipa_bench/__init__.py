"""A verifying benchmark harness for interior-point methods.

The names in `__all__` are the public API. They load on first use, so that `--help` stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .version import __version__ as __version__

if TYPE_CHECKING:
    from .api import (
        load_results,
        prove,
        read_problem,
        run,
        solve,
        standard_form,
        verify_solution,
        write_problem,
    )
    from .errors import InputError
    from .formats import ConventionWarning
    from .harness.job import Answer
    from .interop.cvxpy_entry import cvxpy_solver
    from .interop.scipy_linprog import linprog
    from .problems import LinearProgram, SemidefiniteProgram, Solution, StandardForm, Status
    from .problems.conic import conic_program
    from .proofs import Outcome
    from .runs.result import Result
    from .solvers.interface import Observer, Solver
    from .verify import Verdict

__all__ = [
    "Answer",
    "ConventionWarning",
    "InputError",
    "LinearProgram",
    "Observer",
    "Outcome",
    "Result",
    "SemidefiniteProgram",
    "Solution",
    "Solver",
    "StandardForm",
    "Status",
    "Verdict",
    "conic_program",
    "cvxpy_solver",
    "linprog",
    "load_results",
    "prove",
    "read_problem",
    "run",
    "solve",
    "standard_form",
    "verify_solution",
    "write_problem",
]

# Lightest first, so that a plug-in does not pay for the harness.
_HOMES = (
    "errors",
    "problems",
    "solvers.interface",
    "formats.conventions",
    "problems.conic",
    "api",
    "proofs",
)
_INTEROP = {"cvxpy_solver": "interop.cvxpy_entry", "linprog": "interop.scipy_linprog"}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    homes = [_INTEROP[name]] if name in _INTEROP else _HOMES
    modules = (import_module(f"{__name__}.{home}") for home in homes)
    # `problems` has a module that is named like one of the functions.
    found = next(found for module in modules if callable(found := getattr(module, name, None)))
    return globals().setdefault(name, found)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
