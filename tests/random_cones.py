"""Seeded random problems with every kind of cone, whose answers are known by construction."""

from typing import NamedTuple

import numpy as np

from fdipa_bench import conic_program
from fdipa_bench.problems import SemidefiniteProgram, Solution, Status
from fdipa_bench.problems.semidefinite import CONES

STATUSES = (Status.OPTIMAL, Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


class Conic(NamedTuple):
    problem: SemidefiniteProgram
    answer: Solution
    optimum: float | None


def random_conic(seed, status=None):
    """Some are maximised, and most have a constant in the objective."""
    rng, status = np.random.default_rng([seed, 26]), status or STATUSES[seed % 4]
    cones = [(str(name), int(rng.integers(2, 6))) for name in rng.choice(CONES, 4)]
    cones += [(CONES[2 + seed % 2], 3), ("nonnegative", 2)]
    s, y, e = (
        np.concatenate(parts) for parts in zip(*(_points(*c, rng) for c in cones), strict=True)
    )
    symmetric = [np.concatenate([_points(*c, rng, mixed=True) for c in cones]) for _ in s]
    G = np.array(symmetric[: rng.integers(len(s) // 3, len(s) // 2 + 1)]).T
    if status == Status.INFEASIBLE:
        y = y + e
        G, h = G - np.outer(e, y @ G) / (y @ e), s - e * (1 + y @ s) / (y @ e)
        return _stated(rng, G.T @ e, G, h, cones, Solution(status, Y=_blocks(y, cones)))
    # These give both sides an interior.
    G = np.column_stack([G - np.outer(e, (e - y / 2) @ G) / ((e - y / 2) @ e), e])
    x, c = rng.integers(-3, 4, G.shape[1]) * 1.0, G.T @ y
    if status == Status.UNBOUNDED:
        c[-1] = -1
        return _stated(rng, c, G, s - G @ x, cones, Solution(status, x, ray=np.eye(len(x))[-1]))
    return _stated(rng, c, G, s - G @ x, cones, Solution(status, x, Y=_blocks(y, cones)))


def _stated(rng, c, G, h, cones, answer):
    sense, offset = rng.choice([-1, 1]), float(rng.integers(-2, 3))
    problem = conic_program(sense * c, G, h, cones, offset=offset, maximize=sense < 0)
    optimal = answer.status == Status.OPTIMAL
    return Conic(problem, answer, sense * c @ answer.x + offset if optimal else None)


def _points(cone, n, rng, mixed=False):
    """Complementary points s and y and an interior one, or else any vector of that shape."""
    if cone == "semidefinite":
        Q, side = np.linalg.qr(rng.standard_normal((n, n)))[0], np.arange(n) < n // 2
        if mixed:
            return (Q + Q.T).ravel()
        return ((Q * side) @ Q.T).ravel(), ((Q * ~side) @ Q.T).ravel() / 2, np.eye(n).ravel()
    w, head = rng.standard_normal(n), np.eye(n)[0]
    if mixed:
        return w
    if cone == "zero":
        return 0 * w, w, 0 * w
    if cone == "nonnegative":
        return np.maximum(w, 0), 1.0 * (w < 0), np.ones(n)
    if cone == "second-order":
        tail = w[1:] / np.linalg.norm(w[1:])
        return np.append(1, tail), np.append(1, -tail) / 2, head
    u = w[2:] @ w[2:] / 2
    return np.r_[u, 1, w[2:]], np.r_[1, u, -w[2:]] / (1 + u), head + np.eye(n)[1]


def _blocks(flat, cones):
    shapes = [(n, n) if name == "semidefinite" else (n,) for name, n in cones]
    parts = np.split(flat, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def moment_relaxation(order):
    """Of min x with x ≥ 0 and x² ≥ 1, after Waki, Nakata and Muramatsu. Its value is 0 at every
    order, and solvers converge to 1. The variables are the moments of degree 1 to 2·order."""

    def localising(n, polynomial):
        rows = np.zeros((n, n, 2 * order + 1))
        for degree, coefficient in polynomial.items():
            for i, j in np.ndindex(n, n):
                rows[i, j, i + j + degree] += coefficient
        return rows.reshape(n * n, -1)

    parts = [(order + 1, {0: 1}), (order, {1: 1}), (order, {2: 1, 0: -1})]
    F = np.vstack([localising(*part) for part in parts])
    cones = [("semidefinite", n) for n, _ in parts]
    return conic_program(np.eye(2 * order)[0], F[:, 1:], F[:, 0], cones)
