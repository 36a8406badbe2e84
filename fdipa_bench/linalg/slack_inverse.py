"""S⁻¹, and its products with the matrices F(d)·X."""

from ..problems import Floats
from .constraint_map import ConstraintMap, Product


class SlackInverse:
    """`full` is S⁻¹, and `rows` holds VS⁻¹ for each part of rank one."""

    def __init__(self, F: ConstraintMap, S_factor: Floats) -> None:
        self._F = F
        self.full = F.space.inverse(S_factor)
        self.rows = [part.over(S_factor) for part in F.rank_ones]

    def times(self, W: Product) -> Floats:
        """sym(S⁻¹W)."""
        X = self._F.space.product(self.full, W.full)
        for part, VZ, rows in zip(self._F.rank_ones, self.rows, W.rows, strict=True):
            part.add_outer(X, VZ, rows)
        return self._F.space.symmetrise(X)

    def adjoint(self, W: Product) -> Floats:
        """F*(S⁻¹W)."""
        result = self._F.adjoint_of_product(self.full, W.full)
        for part, VZ, rows in zip(self._F.rank_ones, self.rows, W.rows, strict=True):
            result += self._F.adjoint_of_outer(part, VZ, rows)
        return result
