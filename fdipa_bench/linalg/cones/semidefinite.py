"""Positive semidefinite blocks, where H(X) = sym(S⁻¹XY). A target is held as ST."""

import numpy as np

from ...problems import Floats, SemidefiniteProgram
from ..semidefinite.block_matrices import BlockSpace
from ..semidefinite.constraint_map import ConstraintMap, Product
from ..semidefinite.recycler import Recycler
from ..semidefinite.schur import SchurComplement
from ..semidefinite.slack_inverse import SlackInverse
from ..semidefinite.slack_space import SlackSpace
from ..semidefinite.step_length import longest_step
from .cone import Cone, Factored


class Semidefinite(Cone):
    """If `by_block`, its part of M is a triangle for each block's own variables. With a dense M
    it is the only cone, linear rows included, and stands in for their product."""

    equations = None

    def __init__(self, problem: SemidefiniteProgram, recycler: Recycler, by_block: bool) -> None:
        self.space = BlockSpace(problem.block_sizes, recycler)
        self.slack_space = SlackSpace(problem, recycler)
        self.F = ConstraintMap(problem, self.space, rank_ones=not by_block)
        self.size, self._by_block = self.space.size, by_block
        self.variables, self.empty = problem.variables, self.space.empty
        self.moved = self.space.moved

    def times(self, d: Floats) -> Floats:
        return self.F(d)

    def adjoint(self, X: Floats) -> Floats:
        return self.F.adjoint(X)

    def factor(self, X: Floats, slack: bool) -> Floats | None:
        return (self.slack_space if slack else self.space).cholesky(X)

    def longest_step(self, X: Factored, D: Floats, slack: bool, accuracy: float = 1e-2) -> float:
        return longest_step(self.slack_space if slack else self.space, *X, D, accuracy)

    def linearise(self, S: Factored, Y: Factored) -> None:
        self.Y, self.S_inverse = Y.matrix, SlackInverse(self.F, self.slack_space, S.factor)

    def target(self, sigma_mu: float, d: Floats, delta_S: Floats, delta_Y: Floats) -> Product:
        W = self.F.times(-d, delta_Y)
        W.full[self.space.diagonal] += sigma_mu
        return W

    def pull(self, target: Product) -> Floats:
        return self.S_inverse.adjoint(target)

    def multiplier(self, unknowns: Floats, target: Product | None) -> Floats:
        right = self.F.times(-unknowns[: self.variables], self.Y)
        if target is not None:
            np.add(right.full, target.full, right.full)
            for own, given in zip(right.rows, target.rows, strict=True):
                own += given
        return self.S_inverse.times(right)

    def schur(self) -> SchurComplement:
        return SchurComplement(self.F, by_block=self._by_block)
