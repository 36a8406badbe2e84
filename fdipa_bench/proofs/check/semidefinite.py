"""Checks the proof of an SDP: minimise cᵀx with S = Σ xᵢFᵢ − F₀ ⪰ 0.

Such an x bounds the minimum from above. If Y ⪰ 0 and <Fᵢ, Y> = cᵢ, then cᵀx − <F₀, Y> = <S, Y> ≥ 0
for each such x, so <F₀, Y> bounds it from below. With c = 0, <F₀, Y> > 0 proves that there is no x.
Every matrix and bound is formed in rationals. Rows count from 0 through all the blocks.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from gmpy2 import mpq
from scipy import sparse

from ...problems.exact import ExactSemidefiniteProgram
from .definiteness import (
    Matrix,
    SparseVector,
    inverse_root,
    nearest_double,
    passes_cholesky,
    require_room,
    require_semidefinite,
)
from .finding import Finding, Rejected


@dataclass(frozen=True)
class Primal:
    """A point or a ray. `kernel` holds null vectors of its matrix, if that is singular."""

    x: Sequence[mpq]
    kernel: Sequence[SparseVector] = ()


@dataclass(frozen=True)
class Dual:
    Y: Matrix
    kernel: Sequence[SparseVector] = ()


@dataclass(frozen=True)
class SemidefiniteEvidence:
    """A feasible x, a feasible Y, or both; or a Farkas matrix; or a feasible x and a ray."""

    primal: Primal | None = None
    dual: Dual | None = None
    farkas: Dual | None = None
    ray: Primal | None = None


def check(problem: ExactSemidefiniteProgram, evidence: SemidefiniteEvidence) -> Finding:
    """What the evidence proves. Raises Rejected if any part of it does not hold."""
    c, F = [mpq(cost) for cost in problem.c], _matrices(problem)
    block = max(problem.block_sizes, default=0)
    if evidence.farkas is not None:
        if _dual_value(F, [mpq(0)] * len(c), evidence.farkas, block) <= 0:
            raise Rejected("Y proves no infeasibility: <F0, Y> is not positive")
        return Finding("infeasible")
    upper = None if evidence.primal is None else _primal_value(F, c, evidence.primal, "S", block)
    if evidence.ray is not None:
        if upper is None or _primal_value([{}, *F[1:]], c, evidence.ray, "F(ray)", block) >= 0:
            raise Rejected("the ray must start at a feasible x and improve the objective")
        return Finding("unbounded")
    lower = None if evidence.dual is None else _dual_value(F, c, evidence.dual, block)
    return Finding.between(lower, upper)


def _matrices(problem: ExactSemidefiniteProgram) -> list[Matrix]:
    first = [0, *accumulate(abs(size) for size in problem.block_sizes)]
    F: list[dict[tuple[int, int], mpq]] = [{} for _ in range(len(problem.c) + 1)]
    for k, block, i, j, a in problem.entries:
        if a:
            F[k][first[block] + min(i, j), first[block] + max(i, j)] = mpq(a)
    return list(F)


def _primal_value(
    F: Sequence[Matrix], c: Sequence[mpq], primal: Primal, name: str, block: int
) -> mpq:
    S: dict[tuple[int, int], mpq] = defaultdict(mpq)
    for weight, matrix in zip([-1, *primal.x], F, strict=True):
        for place, a in matrix.items():
            S[place] += weight * a
    require_semidefinite(S, primal.kernel, name, block)
    return sum((cost * value for cost, value in zip(c, primal.x, strict=True)), mpq(0))


def _dual_value(F: Sequence[Matrix], c: Sequence[mpq], dual: Dual, block: int) -> mpq:
    """Y need not meet the equations: it is enough that a matrix within δ of it does."""
    if not all(0 <= i <= j for i, j in dual.Y):
        raise Rejected("Y has an entry outside its upper triangle")
    Y = defaultdict(mpq, dual.Y)
    objective, *equations = (
        {(i, j): a if i == j else 2 * a for (i, j), a in matrix.items()} for matrix in F
    )
    value = _dot(objective, Y)
    residuals = [cost - _dot(row, Y) for cost, row in zip(c, equations, strict=True)]
    if any(residuals):
        delta = _distance_to_solution(equations, residuals)
        value -= delta * sum(map(abs, objective.values()))
        # A change of length δ in one triangle has a spectral norm below 2δ.
        for i in {i for row in equations for place in row for i in place}:
            Y[i, i] -= 2 * delta
    name = "Y, moved onto its equations," if any(residuals) else "Y"
    require_semidefinite(Y, dual.kernel, name, block)
    return value


def _distance_to_solution(equations: Sequence[Matrix], residuals: Sequence[mpq]) -> mpq:
    """If the scaled equations A have AAᵀ ≻ 2⁻⁵⁴I, the least solution of AΔ = r is below 2²⁷‖r‖."""
    require_room(len(equations))
    index: dict[tuple[int, int], int] = {}
    values, columns, starts, length = [], [], [0], mpq(0)
    for k, (row, residual) in enumerate(zip(equations, residuals, strict=True), 1):
        if row:
            scale = inverse_root(_dot(row, row))
            length += scale * abs(residual)
            values += [nearest_double(scale * a) for a in row.values()]
            columns += [index.setdefault(place, len(index)) for place in row]
            starts.append(len(values))
        elif residual:
            raise Rejected(f"no Y meets equation {k}, since F{k} is zero")
    A = sparse.csr_array((values, columns, starts))
    if not passes_cholesky((A @ A.T).toarray(), roundings=max(map(len, equations)) + 2):
        raise Rejected("Y misses its equations, and they are not proved independent")
    return 2**27 * length


def _dot(row: Matrix, Y: Matrix) -> mpq:
    return sum((a * Y.get(place, 0) for place, a in row.items()), mpq(0))
