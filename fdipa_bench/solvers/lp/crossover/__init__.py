"""From an interior point to an optimal basis: a first basis, the pushes, and simplex pivots."""

from ._form import ScaledForm
from ._pushes import cross_over
from ._simplex import optimise
from ._tableau import Tableau
from ._vertex import to_vertex

__all__ = ["ScaledForm", "Tableau", "cross_over", "optimise", "to_vertex"]
