"""S⁻¹, and its products with the matrices F(d)·X."""

import numpy as np
from numpy.typing import NDArray

from ...problems import Floats
from .constraint_map import ConstraintMap, Product
from .slack_space import SlackSpace, Substitution


class SlackInverse:
    """`full` is S⁻¹, and `rows` holds VS⁻¹ for each part of rank one."""

    def __init__(self, F: ConstraintMap, space: SlackSpace, S_factor: Floats) -> None:
        self._F, self._space = F, space
        self._every_block = np.ones(len(space.orders), bool)
        self.full = space.inverse(S_factor)
        self._substitutions = {
            b: Substitution(head, space.block(S_factor, b)) for b, head in space.heads.items()
        }
        self.rows = [part.over(S_factor) for part in F.rank_ones]

    def times(self, W: Product) -> Floats:
        """sym(S⁻¹W)."""
        X = self._product(W.full, self._every_block)
        for part, VZ, rows in zip(self._F.rank_ones, self.rows, W.rows, strict=True):
            part.add_outer(X, VZ, rows)
        return self._space.symmetrise(X)

    def adjoint(self, W: Product) -> Floats:
        """F*(S⁻¹W)."""
        product = self._product(W.full, ~self._F.is_sampled)
        result = self._F.adjoint_of_product(self.full, W.full, product)
        for part, VZ, rows in zip(self._F.rank_ones, self.rows, W.rows, strict=True):
            result += self._F.adjoint_of_outer(part, VZ, rows)
        return result

    def _product(self, B: Floats, wanted: NDArray[np.bool_]) -> Floats:
        """S⁻¹B, in the diagonal part and the wanted blocks."""
        space = self._space
        X = space.product(self.full, B, (wanted & (space.head_sizes == 0)).nonzero()[0])
        for b, substitution in self._substitutions.items():
            if wanted[b]:
                substitution.solve(space.block(B, b), space.block(X, b))
        return X
