"""Small LPs of the kinds met in practice.

They draw from RandomState, whose streams NumPy never changes, so that the optima stay as recorded.
"""

import numpy as np
from numpy.random import RandomState
from numpy.typing import ArrayLike
from scipy import sparse

from ..problems import Floats, LinearProgram
from .qaplib import relaxation

INF = np.inf


def transport(sources: int, sinks: int, seed: int) -> LinearProgram:
    """Supply equals demand, so one of the equations is redundant."""
    random = RandomState(seed)
    plan = random.randint(0, 10, (sources, sinks))
    totals = np.concatenate([plan.sum(axis=1), plan.sum(axis=0)])
    return _program(random.randint(1, 100, plan.size), _margins(sources, sinks), totals, totals)


def assignment(n: int, seed: int) -> LinearProgram:
    """Every vertex is degenerate: n of its 2n − 1 basic variables are positive."""
    return _program(RandomState(seed).randint(1, 100, n * n), _margins(n, n), 1, 1)


def multicommodity_flow(side: int, commodities: int, seed: int) -> LinearProgram:
    """Commodities cross a square grid at least cost, sharing the capacity of each arc."""
    random = RandomState(seed)
    network = _grid_network(side)
    nodes, arcs = network.shape
    supply = np.zeros((commodities, nodes))
    for row in supply:
        row[random.permutation(nodes)[:2]] = np.array([1, -1]) * random.randint(5, 15)
    conservation = sparse.kron(sparse.eye_array(commodities), network, format="coo")
    sharing = sparse.hstack([sparse.eye_array(arcs)] * commodities)
    return _program(
        random.randint(1, 20, commodities * arcs),
        sparse.vstack([conservation, sharing]),
        np.concatenate([supply.ravel(), np.full(arcs, -INF)]),
        np.concatenate([supply.ravel(), random.randint(8, 16, arcs)]),
    )


def maximum_flow(side: int, seed: int) -> LinearProgram:
    """From the first row of a square grid to the last, with the capacities as upper bounds."""
    network = _grid_network(side)
    capacity = RandomState(seed).randint(1, 30, network.shape[1])
    outflow = network[:side].sum(axis=0)
    return _program(outflow, network[side:-side], 0, 0, upper=capacity, maximize=True)


def production_plan(products: int, periods: int, seed: int) -> LinearProgram:
    """Meet a seasonal demand from production, stock and overtime: a staircase matrix."""
    random = RandomState(seed)
    demand = random.randint(10, 40, (products, periods)) + 2 * (np.arange(periods) % 12)
    hours = random.randint(1, 5, products)
    each_period = sparse.eye_array(periods)
    carried = sparse.eye_array(periods, k=-1) - each_period
    blocks = [
        [sparse.eye_array(demand.size), sparse.block_diag([carried] * products), None],
        [sparse.hstack([each * each_period for each in hours]), None, -each_period],
    ]
    making, holding = random.randint(10, 20, demand.size), random.randint(1, 4, demand.size)
    return _program(
        np.concatenate([making, holding, np.full(periods, 12)]),
        sparse.block_array(blocks),
        np.concatenate([demand.ravel(), np.full(periods, -INF)]),
        np.concatenate([demand.ravel(), np.full(periods, 35 * hours.sum())]),
        upper=np.repeat([INF, 60, INF], [demand.size, demand.size, periods]),
    )


def diet(nutrients: int, foods: int, seed: int) -> LinearProgram:
    """Each nutrient must lie in a range, and their units differ by up to 10⁴."""
    random = RandomState(seed)
    content = random.randint(0, 50, (nutrients, foods)) * (random.rand(nutrients, foods) < 0.4)
    content = content * 10.0 ** random.randint(-3, 2, (nutrients, 1))
    usual = content.sum(axis=1)
    return _program(random.randint(1, 30, foods), content, 0.9 * usual, 1.2 * usual, upper=4)


def shift_cover(hours: int, seed: int) -> LinearProgram:
    """Staff every hour of a cycle, from shifts of 4, 6 and 8 hours that may start at any hour."""
    random = RandomState(seed)
    since_start = (np.arange(hours)[:, None] - np.arange(hours)) % hours
    lengths = (4, 6, 8)
    wages = np.repeat([10 * length + 8 for length in lengths], hours)
    on_duty = np.hstack([since_start < length for length in lengths])
    needed = random.randint(3, 20, hours)
    return _program(wages + random.randint(0, 10, len(wages)), on_duty, needed, INF)


def l1_regression(points: int, features: int, seed: int) -> LinearProgram:
    """The fit of least absolute deviation. Its coefficients are free, and their columns dense."""
    random = RandomState(seed)
    design = random.randint(-9, 10, (points, features))
    observed = design @ random.randint(-5, 6, features) + random.randint(-20, 21, points)
    deviations = sparse.eye_array(points)
    counts = [features, 2 * points]
    matrix = sparse.hstack([sparse.coo_array(design), deviations, -deviations])
    lower = np.repeat([-INF, 0], counts)
    return _program(np.repeat([0, 1], counts), matrix, observed, observed, lower=lower)


def quadratic_assignment(width: int, height: int, seed: int) -> LinearProgram:
    """The relaxation that the qaplib suite uses, for random flows between the cells of a grid."""
    n, random = width * height, RandomState(seed)
    flow = np.triu(random.randint(1, 10, (n, n)) * (random.rand(n, n) < 0.4), 1)
    cells = np.column_stack(np.divmod(np.arange(n), width))
    distance = np.abs(cells[:, None] - cells).sum(axis=2)
    return relaxation((flow + flow.T).astype(float), distance.astype(float))


def klee_minty(n: int) -> LinearProgram:
    """The cube whose 2ⁿ vertices Dantzig's simplex rule all visits. The maximum is 5ⁿ."""
    i = np.arange(n)
    matrix = np.tril(2.0 ** (i[:, None] - i + 1), -1) + np.eye(n)
    return _program(2.0 ** (n - 1 - i), matrix, -INF, 5.0 ** (i + 1), maximize=True)


def planted(
    rows: int, columns: int, *, rank: int, positive: int, optimum: float, seed: int
) -> LinearProgram:
    """Ax = b and x ≥ 0, built around a complementary pair (x, s) so that the optimum is known.

    x has `positive` nonzeros, so fewer than `rank` make it degenerate. The rows after the first
    `rank` are combinations of those.
    """
    random = RandomState(seed)
    matrix = random.randint(-9, 10, (rank, columns)) * (random.rand(rank, columns) < 0.2)
    mixing = random.randint(-2, 3, (rows - rank, rank)) * (random.rand(rows - rank, rank) < 0.2)
    matrix = np.vstack([matrix, mixing @ matrix])
    in_support = random.permutation(columns) < positive
    x = random.randint(1, 10, columns) * in_support
    s = random.randint(1, 10, columns) * ~in_support
    b, c = matrix @ x, matrix.T @ random.randint(-3, 4, rows) + s
    return _program(c, matrix, b, b, offset=optimum - float(c @ x))


def _margins(rows: int, columns: int) -> sparse.coo_array:
    """The row sums and then the column sums of a table that is laid out row by row."""
    row_sums = sparse.kron(sparse.eye_array(rows), np.ones((1, columns)), format="coo")
    return sparse.vstack([row_sums, sparse.hstack([sparse.eye_array(columns)] * rows)])


def _grid_network(side: int) -> sparse.csr_array:
    """The node-arc matrix of a square grid, with an arc each way between neighbours."""
    path = sparse.eye_array(side, side - 1) - sparse.eye_array(side, side - 1, k=-1)
    each = sparse.eye_array(side)
    across, down = sparse.kron(each, path, format="coo"), sparse.kron(path, each, format="coo")
    return sparse.hstack([across, down, -across, -down], format="csr")


def _program(
    c: ArrayLike,
    matrix: object,
    row_lower: ArrayLike,
    row_upper: ArrayLike,
    *,
    lower: ArrayLike = 0,
    upper: ArrayLike = INF,
    offset: float = 0.0,
    maximize: bool = False,
) -> LinearProgram:
    def floats(values: ArrayLike) -> Floats:
        return np.asarray(values, dtype=np.float64)

    return LinearProgram(
        c=floats(c),
        A=sparse.csc_array(matrix),
        row_lower=floats(row_lower),
        row_upper=floats(row_upper),
        lower=floats(lower),
        upper=floats(upper),
        offset=offset,
        maximize=maximize,
    )
