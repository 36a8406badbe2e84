"""What FDIPA needs of a kind of cone.

Each object stands for all the cones of its kind, and knows its own part of F(d) = Σ dᵢFᵢ. About
an interior pair (S, Y), the new multiplier is Λ = T − H(F(d)), for a positive definite map H and
a target T. So the cone adds F*HF to the Schur complement M.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...problems import Floats
from ..products import SparseOperator


class Factored(NamedTuple):
    """An interior point, and what `factor` found for it."""

    matrix: Floats
    factor: Any


class Cone(ABC):
    """`slack` says whether a point is S or Y."""

    size: int

    @abstractmethod
    def times(self, d: Floats) -> Floats:
        """F(d)."""

    @abstractmethod
    def adjoint(self, X: Floats) -> Floats:
        """F*(X)."""

    @abstractmethod
    def factor(self, X: Floats, slack: bool) -> Floats | None:
        """None unless X is interior."""

    @abstractmethod
    def longest_step(self, X: Factored, D: Floats, slack: bool, accuracy: float = 1e-2) -> float:
        """How far X can move along D."""

    @abstractmethod
    def linearise(self, S: Factored, Y: Factored) -> None:
        """Sets H, for the methods below."""

    @abstractmethod
    def target(self, sigma_mu: float, d: Floats, delta_S: Floats, delta_Y: Floats) -> Any:
        """The T that aims at SY = σμI, less the product of the changes that d leads to."""

    @abstractmethod
    def pull(self, target: Any) -> Floats:
        """F*(T)."""

    @abstractmethod
    def multiplier(self, unknowns: Floats, target: Any) -> Floats:
        """Λ. The unknowns are d and then the equations' multipliers. None stands for T = 0."""


class VectorCone(Cone):
    """F(d) = Gd, and its part of M is Σ wₖaₖaₖᵀ over the columns aₖ of a fixed `pattern`. Each
    weight keeps the sign that it has in `signs`."""

    def __init__(self, G: sparse.csr_array) -> None:
        self.size, self.variables = G.shape
        self.pattern, self.signs = sparse.csc_array(G.T), np.ones(self.size)
        self._transposed = SparseOperator(self.pattern)

    def times(self, d: Floats) -> Floats:
        return self._transposed.transposed_times(d)

    def adjoint(self, X: Floats) -> Floats:
        return self._transposed.times(X)

    def pull(self, target: Floats) -> Floats:
        return self.adjoint(target)

    @abstractmethod
    def terms(self) -> tuple[Floats, Floats]:
        """The pattern's entries, and the weights."""
