"""Presolve for linear programs, with a postsolve for interior points and for rays."""

from .presolved import Presolved, presolve
from .reductions import ALL, Reduction, Reductions, parse_reductions

__all__ = ["ALL", "Presolved", "Reduction", "Reductions", "parse_reductions", "presolve"]
