"""Problems and solutions as plain data."""

from .arrays import Floats, Ints
from .linear import LinearProgram
from .semidefinite import SemidefiniteProgram
from .solution import Solution
from .standard_form import StandardForm
from .status import Status

Problem = LinearProgram | SemidefiniteProgram

__all__ = [
    "Floats",
    "Ints",
    "LinearProgram",
    "Problem",
    "SemidefiniteProgram",
    "Solution",
    "StandardForm",
    "Status",
]
