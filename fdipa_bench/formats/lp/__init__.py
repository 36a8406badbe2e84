"""The LP format of CPLEX, as other programs write it too."""

from .reader import read_exact_lp, read_lp
from .writer import write_lp

__all__ = ["read_exact_lp", "read_lp", "write_lp"]
