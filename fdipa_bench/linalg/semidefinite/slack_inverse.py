"""S⁻¹, and its products with the matrices F(d)·X."""

from collections.abc import Iterable

from ...problems import Floats, Ints
from .constraint_map import ConstraintMap, Product
from .slack_space import SlackSpace


class SlackInverse:
    """`full` is S⁻¹, and `rows` holds VS⁻¹ for each part of rank one."""

    def __init__(self, F: ConstraintMap, space: SlackSpace, S_factor: Floats) -> None:
        self._F, self._space = F, space
        self.full = space.inverse(S_factor)
        self._substitutions = {b: space.substitution(S_factor, b) for b in space.heads}
        self.rows = [part.over(S_factor) for part in F.rank_ones]

    def times(self, W: Product) -> Floats:
        """sym(S⁻¹W)."""
        X = self._product(W.full, self._space.headless, self._substitutions)
        for part, VZ, rows in zip(self._F.rank_ones, self.rows, W.rows, strict=True):
            part.add_outer(X, VZ, rows)
        return self._space.symmetrise(X)

    def adjoint(self, W: Product) -> Floats:
        """F*(S⁻¹W)."""
        is_sampled, headless = self._F.is_sampled, self._space.headless
        with_heads = [b for b in self._substitutions if not is_sampled[b]]
        product = self._product(W.full, headless[~is_sampled[headless]], with_heads)
        result = self._F.adjoint_of_product(self.full, W.full, product)
        for part, VZ, rows in zip(self._F.rank_ones, self.rows, W.rows, strict=True):
            result += self._F.adjoint_of_outer(part, VZ, rows)
        return result

    def _product(self, B: Floats, headless: Ints, with_heads: Iterable[int]) -> Floats:
        """S⁻¹B, in the diagonal part and these blocks."""
        space = self._space
        X = space.product(self.full, B, headless)
        for b in with_heads:
            self._substitutions[b].solve(space.block(B, b), space.block(X, b))
        return X
