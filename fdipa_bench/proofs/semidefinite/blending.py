"""Moves a nearly optimal matrix toward an interior one, just far enough to be proved definite."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cholesky, eigh

from ...problems import Floats

NEGLIGIBLE = 5e-10  # a share of 1 + |objective| that is not worth more work

_EPSILON = float(np.finfo(float).eps)
_OVERSHOOT = 1.1
_FALLBACK_SHARES = (1e-12, 1e-9, 1e-6, 1e-3, 1.0)


class Point(NamedTuple):
    """An x or a flat Y, its matrix as `Model.blocks` has it, and a cost to keep low."""

    vector: Floats
    blocks: Sequence[Floats]
    cost: float


class Blend(NamedTuple):
    """The point (1 − share)·near + share·anchor."""

    cost: float
    share: float
    near: Point
    anchor: Point

    def with_share(self, share: float) -> "Blend":
        cost = self.near.cost + share * (self.anchor.cost - self.near.cost)
        return self._replace(cost=cost, share=share)

    def loses_little(self, ideal: float) -> bool:
        return self.cost - ideal <= NEGLIGIBLE * (1 + abs(ideal))


def safe_margin(order: int) -> float:
    """The share of its diagonal that a block must spare to pass a Cholesky test in doubles."""
    return (order + 4) ** 2 * _EPSILON


def bold_margin(order: int) -> float:
    """Enough to be definite in truth, which exact pivots may then prove."""
    return 4 * order * _EPSILON


def safe_blend(near: Point, anchor: Point) -> Blend | None:
    share = _least_share(near, anchor, safe_margin)
    return None if share is None else Blend(near.cost, 0.0, near, anchor).with_share(share)


def cheapest(blends: Iterable[Blend | None]) -> Blend | None:
    """Draws no more blends once one loses little."""
    best = None
    for blend in filter(None, blends):
        if best is None or blend.cost < best.cost:
            best = blend
        if blend.loses_little(blend.near.cost):
            break
    return best


def attempts(safe: Blend) -> Iterator[Blend]:
    """What to show the checker, best first. Cancellation can spoil even the safe blend."""
    if not safe.loses_little(safe.near.cost):
        bold = safe.with_share(_least_share(safe.near, safe.anchor, bold_margin) or 0.0)
        if not safe.loses_little(bold.cost):
            yield bold
    yield safe
    if safe.anchor is not safe.near:
        yield from (safe.with_share(share) for share in _FALLBACK_SHARES if share > safe.share)


def _least_share(near: Point, anchor: Point, margin: Callable[[int], float]) -> float | None:
    """None if no blend has the margin."""
    short = near.blocks[0] <= 0
    if (anchor.blocks[0][short] <= 0).any():
        return None
    lowest = (near.blocks[0][short] / anchor.blocks[0][short]).min(initial=0.0)
    for blocks in zip(near.blocks[1:], anchor.blocks[1:], strict=True):
        A, B = (block - np.diag(margin(len(block)) * block.diagonal()) for block in blocks)
        if not (np.isfinite(A).all() and np.isfinite(B).all()):
            return None
        if not is_definite(A):
            try:
                lowest = min(lowest, eigh(A, B, eigvals_only=True, subset_by_index=(0, 0))[0])
            except LinAlgError:
                return None
    return min(1.0, _OVERSHOOT * float(-lowest / (1 - lowest)))


def is_definite(A: Floats) -> bool:
    try:
        cholesky(A)
    except (LinAlgError, ValueError):
        return False
    return True
