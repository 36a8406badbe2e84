"""Moves Y onto F*(Y) = c without leaving its cone, where an ill-conditioned M has let it drift."""

import numpy as np

from ...problems import Floats
from ._program import ConicProgram

_ROUNDS = 3


def repaired(program: ConicProgram, Y: Floats) -> Floats:
    """(I + W)Y(I + W), where W = F(w) and 2<Fᵢ, YFⱼ>w = c − F*(Y). That matrix is M with S = I,
    which is far better conditioned. Raises LinAlgError if it has no factor."""
    F, space = program.F, program.space
    schur, every = program.matrices.schur(), np.arange(len(space.orders))
    schur.factor(Y, program.slack_inverse(space.identity()))
    for _ in range(_ROUNDS):
        factor = F(schur.solve(program.c - F.adjoint(Y)) / 2) + space.identity()
        Y = space.symmetrise(space.product(space.product(factor, Y, every), factor, every))
    return Y
