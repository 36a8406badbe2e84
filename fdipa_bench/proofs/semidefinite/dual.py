"""Finds a Y that meets its equations, can be proved semidefinite, and has a high value."""

from collections.abc import Callable, Iterator

from ...problems import Floats
from ..check.semidefinite import Dual
from .blending import Blend, Point, attempts, cheapest, safe_blend
from .elimination import Echelon, TooDense
from .equations import DualEquations, coefficients
from .faces import Kernel, balanced, kernel_in_the_data, kernel_of, lifted, restricted
from .model import LOOSE_TOLERANCE, Model
from .projection import projected, projected_in_own_metric

Offer = Callable[[Dual], bool]  # whether the checker accepts it

_MOST_REDUCTIONS = 4


def seek_dual(model: Model, Y: Floats | None, offer: Offer, depth: int = 0) -> bool:
    """From a nearly optimal Y, or from nothing. Returns whether an offer was accepted."""
    if not (kernel := kernel_in_the_data(model)):
        Y = model.solve().Y if Y is None else Y
        if Y is not None and _seek_interior(model, Y, offer):
            return True
        if model.most_interior_Y is not None:
            kernel = kernel_of(model, model.most_interior_Y)
    return bool(kernel) and depth < _MOST_REDUCTIONS and _seek_on_face(model, kernel, offer, depth)


def _seek_interior(model: Model, Y: Floats, offer: Offer) -> bool:
    if (best := cheapest(_blends(model, Y))) is None:
        return False
    equations, near, anchor = DualEquations(model), best.near.vector, best.anchor.vector
    return any(
        offer(Dual(equations.restore(model.entries(near + blend.share * (anchor - near)))))
        for blend in attempts(best)
    )


def _blends(model: Model, Y: Floats) -> Iterator[Blend]:
    """Makes nearly optimal points and interior ones, in the order of the work that they take."""

    def point(flat: Floats) -> Point:
        flat = projected(model, flat)
        return Point(flat, model.blocks(flat), -model.dual_value(flat))

    nears: list[Point] = []
    anchors: list[Point] = []
    found: list[Blend] = []
    sources: list[tuple[list[Point], Callable[[], Floats | None]]] = [
        (nears, lambda: Y),
        (anchors, lambda: model.identity * Y[model.identity == 1].mean()),
        (nears, lambda: projected_in_own_metric(model, Y)),
        (anchors, lambda: model.solve(LOOSE_TOLERANCE).Y),
        (anchors, lambda: None if found else model.most_interior_Y),
    ]
    for points, source in sources:
        model.deadline.check()
        if (flat := source()) is None:
            continue
        points.append(new := point(flat))
        pairs = [(new, anchor) for anchor in (new, *anchors)]
        for pair in pairs if points is nears else [(near, new) for near in nears]:
            if blend := safe_blend(*pair):
                found.append(blend)
                yield blend


def _seek_on_face(model: Model, kernel: Kernel, offer: Offer, depth: int) -> bool:
    """Y = VZVᵀ, where Z solves a smaller problem."""

    def offer_lifted(reduced: Dual) -> bool:
        Y = lifted(dict(reduced.Y), kernel)
        diagonal = {i: float(value) for (i, j), value in Y.items() if i == j}
        return offer(Dual(Y, balanced([*kernel.values(), *map(dict, reduced.kernel)], diagonal)))

    F = []
    for matrix in model.F:
        model.deadline.check()
        F.append(restricted(matrix, kernel))
    try:
        echelon = Echelon([coefficients(matrix) for matrix in F[1:]], model.deadline)
    except TooDense:
        return False
    if echelon.solve(model.c) is None:
        return False
    if not (kept := echelon.independent):
        return offer_lifted(Dual({}))
    smaller = Model([model.c[i] for i in kept], [F[0], *(F[i + 1] for i in kept)], model.deadline)
    return seek_dual(smaller, None, offer_lifted, depth + 1)
