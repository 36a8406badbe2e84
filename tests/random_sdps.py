"""Seeded random SDPs whose answers are known by construction.

They are built from small integers and scaled by powers of two, so that the intended degeneracy is
exact. A matrix is a list of blocks, with a vector for a diagonal block.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from fdipa_bench.problems import SemidefiniteProgram, Solution, Status

SHAPES = ("one block", "mixed", "many small blocks", "large diagonal block")
KINDS = (
    "plain",
    "dependent matrices",
    "badly scaled",
    "not strictly complementary",
    "no interior",
    "no dual interior",
    "no objective",
    "infeasible",
    "unbounded",
)


class Known(NamedTuple):
    problem: SemidefiniteProgram
    status: Status
    optimum: float | None


def from_blocks(c, matrices):
    """The SDP with the matrices F₀, F₁, ..."""
    entries = [np.zeros((5, 0))]
    for number, blocks in enumerate(matrices):
        for index, block in enumerate(map(np.asarray, blocks)):
            if block.ndim == 1:
                row = column = np.flatnonzero(block)
                value = block[row]
            else:
                row, column = np.nonzero(np.triu(block))
                value = block[row, column]
            entries.append([0 * row + number, 0 * row + index, row, column, value])
    matrix, block, row, column, value = np.concatenate(entries, axis=1)
    sizes = [len(b) if np.ndim(b) == 2 else -len(b) for b in matrices[0]]
    return SemidefiniteProgram(
        c=c, block_sizes=sizes, matrix=matrix, block=block, row=row, column=column, value=value
    )


def dense_matrices(problem):
    """F₀, F₁, ... in full, as one array."""
    first = np.append(0, np.cumsum(np.abs(problem.block_sizes)))[problem.block]
    F = np.zeros((problem.variables + 1, problem.order, problem.order))
    F[problem.matrix, first + problem.row, first + problem.column] = problem.value
    F[problem.matrix, first + problem.column, first + problem.row] = problem.value
    return F


def random_sdp(seed, kind=None, shape=None, size=1):
    rng = np.random.default_rng(seed)
    kind = kind or KINDS[seed % len(KINDS)]
    shape = shape or SHAPES[seed // len(KINDS) % len(SHAPES)]
    problem, answer = with_answer(rng, kind, shape, size)
    optimum = float(problem.c @ answer.x) if answer.status == Status.OPTIMAL else None
    if kind == "badly scaled":
        problem, optimum = _rescaled(problem, optimum, rng)
    return Known(problem, answer.status, optimum)


def with_answer(rng, kind, shape, size=1):
    """A problem, and an optimal pair or a certificate."""
    sizes = _block_sizes(shape, size, rng)
    freedom = sum(k * (k + 1) // 2 if k > 0 else -k for k in sizes)
    density = rng.choice([0.1, 0.3, 1.0])
    count = rng.integers(1, min(freedom, 25 * size) + 1)
    F = [[_symmetric(k, density, rng) for k in sizes] for _ in range(count)]
    S, Y = zip(*(_complementary_pair(k, kind, rng) for k in sizes), strict=True)
    identity = [np.eye(k) if k > 0 else np.ones(-k) for k in sizes]

    if kind == "infeasible":  # <Fᵢ, Y> = 0 and <F₀, Y> > 0
        Y = _combination([1, rng.integers(2) or not _inner(Y, Y)], [Y, identity])
        *F, F0 = (_orthogonal(matrix, Y, identity) for matrix in [*F, S])
        F0 = _combination([1, 1], [F0, identity])
        return from_blocks(rng.integers(-5, 6, count), [F0, *F]), Solution(Status.INFEASIBLE, Y=Y)

    # The optimal pair stays optimal with any further Fᵢ. These give both sides an interior.
    if kind != "no interior":
        F.append(identity)
    if kind != "no dual interior":
        outward = _combination([1, -1], [identity, Y])
        F = [*(_orthogonal(matrix, outward, identity) for matrix in F[:count]), *F[count:]]
    else:
        F.append(S)
    if kind == "dependent matrices":
        weights = [np.zeros(len(F)), np.eye(len(F))[0], rng.integers(-2, 3, len(F))]
        F += [_combination(row, F) for row in weights]
    x = rng.integers(-5, 6, len(F))
    if kind == "no interior":  # an equation written as two inequalities
        F = [[*matrix, rng.integers(-3, 4) * np.array([1.0, -1.0])] for matrix in F]
        S, Y = [*S, np.zeros(2)], [*Y, rng.integers(0, 3, 2)]
    F0 = _combination([*x, -1], [*F, S])
    c = np.array([_inner(matrix, Y) for matrix in F]) * (kind != "no objective")

    if kind == "unbounded":  # a ray of full or of low rank, hidden in the sum of two variables
        F.append(_combination([1, -1], [identity if rng.integers(2) else S, F[0]]))
        c = np.append(c, -1 - c[0])
        ray = np.isin(np.arange(len(c)), [0, len(x)]) * 1.0
        return from_blocks(c, [F0, *F]), Solution(Status.UNBOUNDED, np.append(x, 0.0), ray=ray)
    Y = [block * float(kind != "no objective") for block in Y]
    return from_blocks(c, [F0, *F]), Solution(Status.OPTIMAL, x * 1.0, Y=Y)


def _block_sizes(shape, size, rng):
    if shape == "one block":
        return [rng.integers(2, 14 * size)]
    if shape == "mixed":
        return [k * rng.choice([1, 1, -1]) for k in rng.integers(1, 8 * size, 4)]
    if shape == "many small blocks":
        return list(rng.integers(1, 4, 20 * size))
    return [-rng.integers(50, 200) * size, rng.integers(2, 5)]


def _symmetric(k, density, rng):
    shape = (k, k) if k > 0 else -k
    block = rng.integers(-4, 5, shape) * (rng.random(shape) < density)
    return (block + block.T).astype(float)


def _complementary_pair(k, kind, rng):
    """S, Y ⪰ 0 with SY = 0, from the columns of a reflection with integer entries."""
    side = rng.integers(0, 3 if kind == "not strictly complementary" else 2, abs(k))
    s, y = (rng.integers(1, 5, abs(k)) * (side == which) * 1.0 for which in (0, 1))
    if k < 0:
        return s, y
    v = rng.choice([-1, 1], k)
    Q = (k * np.eye(k) - 2 * np.outer(v, v)) / 2 ** np.round(np.log2(k))
    return (Q * s) @ Q, (Q * y) @ Q


def _inner(A, B):
    return sum(np.sum(a * b) for a, b in zip(A, B, strict=True))


def _combination(weights, matrices):
    return [np.tensordot(weights, blocks, 1) for blocks in zip(*matrices, strict=True)]


def _orthogonal(matrix, normal, along):
    """A mix of `matrix` and `along` whose inner product with `normal` is zero."""
    own, other = _inner(along, normal), _inner(matrix, normal)
    unit = 2 ** np.round(np.log2(max(abs(own), 1)))
    return _combination([own / unit, -other / unit], [matrix, along])


def _rescaled(problem, optimum, rng):
    """New units for each variable and each row, for the objective and for F₀."""
    variable = 2.0 ** rng.integers(-10, 11, problem.variables + 1)
    rows, objective = 2.0 ** rng.integers(-5, 6, problem.order), 2.0 ** rng.integers(-10, 11)
    first = np.append(0, np.cumsum(np.abs(problem.block_sizes)))[problem.block]
    factor = variable[problem.matrix] * rows[first + problem.row] * rows[first + problem.column]
    changes = {"c": problem.c * variable[1:] * objective, "value": problem.value * factor}
    return SemidefiniteProgram(**vars(problem) | changes), optimum * objective * variable[0]


def diagonal_sdp(lp):
    """The LP without its constant, as a minimisation with a diagonal entry per finite bound."""
    rows = sparse.vstack([lp.A, sparse.eye_array(lp.columns)], format="csr")
    bounds = np.concatenate([lp.row_lower, lp.lower, -lp.row_upper, -lp.upper])
    finite = np.flatnonzero(np.isfinite(bounds))
    G = sparse.hstack([bounds[finite, None], sparse.vstack([rows, -rows], "csr")[finite]], "coo")
    return SemidefiniteProgram(
        c=lp.sense * lp.c,
        block_sizes=[-len(finite)],
        matrix=G.col,
        block=0 * G.col,
        row=G.row,
        column=G.row,
        value=G.data,
    )


def sparse_sdp(seed, sizes, counts):
    """Fᵢ has about counts[i − 1] entries in each block. x = 0 and Y = I are both interior."""
    rng = np.random.default_rng(seed)
    matrices = [[-np.eye(k) if k > 0 else -np.ones(-k) for k in sizes]]
    for count in counts:
        blocks = []
        for k in sizes:
            block = np.zeros((k, k) if k > 0 else -k)
            block.flat[rng.integers(0, block.size, count)] = rng.standard_normal(count)
            blocks.append(block + block.T)
        matrices.append(blocks)
    return from_blocks([-_inner(matrix, matrices[0]) for matrix in matrices[1:]], matrices)


def full_matrix(blocks):
    return block_diag(*(block if block.ndim == 2 else np.diag(block) for block in blocks))


def random_definite(space, rng):
    """A flat matrix of a block space."""
    X = np.empty(space.size)
    for block in space.blocks(X):
        root = rng.standard_normal(block.shape)
        block[...] = (
            1 + root**2 if root.ndim == 1 else np.eye(len(root)) + root @ root.T / len(root)
        )
    return X


def entry_places(variables, sizes):
    """Every (matrix, block, row, column) on or above a diagonal."""
    return [
        (matrix, block, row, column)
        for matrix in range(variables + 1)
        for block, size in enumerate(sizes)
        for row in range(abs(size))
        for column in (range(row, size) if size > 0 else [row])
    ]
