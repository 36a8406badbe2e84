"""Two LPs that always have an optimum, and that show why another has none."""

from gmpy2 import mpq

from ...problems import Floats
from .program import ONE, ZERO, Bounds, RationalProgram


def elastic(program: RationalProgram, unit: Floats) -> RationalProgram:
    """The least total violation of the rows. If it is positive, its y is a Farkas ray."""
    n = program.structurals
    stretches = [
        [(i, sign * mpq(unit[n + i]))]
        for i in range(program.rows)
        for sign, bounds in ((1, program.lower), (-1, program.upper))
        if bounds[n + i] is not None
    ]
    count = len(stretches)
    return RationalProgram(
        program.rows,
        program.columns[:n] + stretches + program.columns[n:],
        [ZERO] * n + [ONE] * count + [ZERO] * program.rows,
        [*program.lower[:n], *[ZERO] * count, *program.lower[n:]],
        [*program.upper[:n], *[None] * count, *program.upper[n:]],
    )


def recession(program: RationalProgram, unit: Floats) -> RationalProgram:
    """The best direction, within a box, that no bound stops. With a negative cost it is a ray."""
    n = program.structurals

    def cone(bounds: Bounds, sign: int) -> Bounds:
        box = [sign * mpq(size) for size in unit[:n].tolist()] + [None] * program.rows
        return [edge if bound is None else ZERO for bound, edge in zip(bounds, box, strict=True)]

    lower, upper = cone(program.lower, -1), cone(program.upper, 1)
    return RationalProgram(program.rows, program.columns, program.cost, lower, upper)
