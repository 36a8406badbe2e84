"""Finds an x whose slack matrix can be proved semidefinite, and whose cost is low."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from gmpy2 import mpq

from ...problems import Floats
from ..check.semidefinite import Primal
from .blending import Blend, Point, attempts, cheapest, safe_blend
from .elimination import Echelon, TooDense, residual
from .faces import Kernel, balanced, kernel_of, times
from .model import LOOSE_TOLERANCE, Model, doubles

Offer = Callable[[Primal], bool]  # whether the checker accepts it

_TRACE_SHIFT = 1e-3  # as a share of the slack's largest entry


def seek_primal(model: Model, x: Floats, offer: Offer) -> bool:
    """From a nearly feasible x. Returns whether an offer was accepted."""
    whole = _Face(model, {})
    near = whole.point(x)
    if whole.seek(near, [near], offer) or whole.seek(near, whole.anchors(x), offer):
        return True
    if (inner := model.most_interior_x) is None:
        return False
    if whole.seek(near, [whole.point(inner)], offer):
        return True
    try:
        face = _Face(model, kernel_of(model, model.slack(inner)))
    except TooDense:
        return False
    return bool(face.kernel) and face.seek(face.point(x), [face.point(inner)], offer)


class _Face:
    """The x whose slack has a given kernel. The kernel's own rows then follow from the others."""

    def __init__(self, model: Model, kernel: Kernel) -> None:
        self.model, self.kernel = model, kernel
        equations: dict[tuple[int, int], dict[int, mpq]] = defaultdict(dict)
        for d, u in kernel.items():
            model.deadline.check()
            for k, matrix in enumerate(model.F, -1):
                for row, value in times(matrix, u).items():
                    equations[d, row][k] = value
        self._constants = [row.pop(-1, mpq(0)) for row in equations.values()]
        self._equations = list(equations.values())
        self._echelon = Echelon(self._equations, model.deadline)

    def anchors(self, x: Floats) -> Iterator[Point]:
        """Where the Fᵢ span the identity, the first adds a multiple of it, and spares a solve."""
        model = self.model
        toward_identity = model.combination_with(model.products(model.identity))
        yield self.point(x + _TRACE_SHIFT * np.abs(model.slack(x)).max() * toward_identity)
        if (early := model.solve(LOOSE_TOLERANCE).x) is not None:
            yield self.point(early)

    def seek(self, near: Point, anchors: Iterable[Point], offer: Offer) -> bool:
        best = cheapest(safe_blend(near, anchor) for anchor in anchors)
        return best is not None and any(offer(self._evidence(blend)) for blend in attempts(best))

    def _exact(self, x: Floats) -> list[mpq]:
        values = dict(enumerate(map(mpq, x.tolist())))
        rows = zip(self._equations, self._constants, strict=True)
        change = self._echelon.solve([residual(row, values, side) for row, side in rows]) or {}
        return [value + change.get(k, 0) for k, value in values.items()]

    def point(self, x: Floats) -> Point:
        model, x = self.model, doubles(self._exact(x))
        kept = [~np.isin(rows, list(self.kernel)) for rows in model.rows]
        alone, *full = model.blocks(model.slack(x))
        blocks = [block[np.ix_(k, k)] for block, k in zip(full, kept[1:], strict=True) if k.any()]
        return Point(x, [alone[kept[0]], *blocks], float(model.problem.c @ x))

    def _evidence(self, blend: Blend) -> Primal:
        """The blend is formed exactly, since a small share would be lost beside a large xᵢ."""
        model, share = self.model, mpq(blend.share)
        ends = zip(self._exact(blend.near.vector), self._exact(blend.anchor.vector), strict=True)
        x = [near + share * (anchor - near) for near, anchor in ends]
        diagonal = model.slack(doubles(x))[model.identity == 1].tolist()
        sizes = dict(zip(np.concatenate(model.rows).tolist(), diagonal, strict=True))
        return Primal(x, balanced((u for u in self.kernel.values() if len(u) > 1), sizes))
