"""Judges an SDP's point by the six DIMACS errors, or its certificate.

A block-diagonal matrix is one flat vector here: each block in full, a diagonal block as its
diagonal. With the Fᵢ as the rows of a sparse matrix, inner products are plain dot products.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..problems import Floats, SemidefiniteProgram, Solution, Status
from .evidence import BadEvidence, checked, max_norm
from .verdict import Verdict, largest_error, rejected

EPSILON = float(np.finfo(np.float64).eps)


def verify_semidefinite(
    problem: SemidefiniteProgram, solution: Solution, tolerance: float
) -> Verdict:
    data = _Matrices(problem)
    if solution.status == Status.INFEASIBLE:
        error = _infeasibility_error(problem, data.flatten(solution.Y, "Y"))
        return _judged({"certificate_error": error}, tolerance)

    x = checked(solution.x, problem.c.shape, "x")
    slack = data.F.T @ x - data.F0
    violation = data.negativity(slack) / (1 + max_norm(data.F0))
    if solution.status == Status.UNBOUNDED:
        error = _ray_error(problem, checked(solution.ray, x.shape, "ray"))
        verdict = _judged({"dimacs4": violation, "certificate_error": error}, tolerance)
        return replace(verdict, primal_residual=violation)

    objective = float(problem.c @ x)
    if solution.Y is None:
        return rejected("the solver gave no Y", objective, violation)
    errors = _dimacs_errors(data, solution, objective, slack, violation)
    e1, e2, e3, e4, e5, e6 = np.abs(errors)
    return replace(
        _judged({f"dimacs{k}": error for k, error in enumerate(errors, 1)}, tolerance),
        objective=objective,
        primal_residual=float(np.maximum(e3, e4)),
        dual_residual=float(np.maximum(e1, e2)),
        duality_gap=float(np.maximum(e5, e6)),
    )


def _judged(errors: dict[str, float], tolerance: float) -> Verdict:
    failed = [f"{name} is {e:.1e}" for name, e in errors.items() if not abs(e) <= tolerance]
    reason = f"{', '.join(failed)}, beyond {tolerance:g}" if failed else ""
    return Verdict(
        verified=not failed, reason=reason, details=errors | largest_error(errors.values())
    )


def _dimacs_errors(
    data: "_Matrices", solution: Solution, objective: float, slack: Floats, violation: float
) -> list[float]:
    """A solver's own S can only make the errors worse than the slack that x implies."""
    Y = data.flatten(solution.Y, "Y")
    dual_objective = data.F0 @ Y
    cost_size, constant_size = 1 + max_norm(data.c), 1 + max_norm(data.F0)
    objective_size = 1 + abs(objective) + abs(dual_objective)
    mismatch, complementarity = 0.0, Y @ slack
    if solution.S is not None:
        S = data.flatten(solution.S, "S")
        mismatch = _norm(slack - S) / constant_size
        violation = np.maximum(violation, data.negativity(S) / constant_size)
        complementarity = max(complementarity, Y @ S, key=abs)
    return [
        _norm(data.F @ Y - data.c) / cost_size,
        data.negativity(Y) / cost_size,
        mismatch,
        float(violation),
        float((objective - dual_objective) / objective_size),
        float(complementarity / objective_size),
    ]


def _infeasibility_error(problem: SemidefiniteProgram, Y: Floats) -> float:
    """An error e shows that a feasible x would need terms xᵢFᵢ 1/e times larger than F₀."""
    data = _Matrices(problem, equilibrate=True)
    Y = _unit(_unit(Y, "Y") / data.weights, "Y")
    projected = data.positive_part(Y)
    gain = data.F0 @ projected
    if not gain > 0:
        raise BadEvidence("Y is no certificate: <F0, Y> is not positive")
    residual = _norm(data.per_norm(data.F @ projected)) + EPSILON * _norm(Y)
    return float(np.maximum(residual * _norm(data.F0) / gain, _norm(Y - projected) / _norm(Y)))


def _ray_error(problem: SemidefiniteProgram, ray: Floats) -> float:
    """An error e shows that a dual feasible Y would be 1/e times larger than c calls for."""
    data = _Matrices(problem, equilibrate=True)
    ray = _unit(ray, "the ray")
    descent = -(data.c @ ray)
    if not descent > len(ray) * EPSILON * (np.abs(data.c) @ np.abs(ray)):
        raise BadEvidence("the ray is no certificate: it does not lower the objective")
    violation = data.negativity(data.F.T @ ray) + EPSILON * _norm(ray * data.norms)
    return float(violation * _norm(data.per_norm(data.c)) / descent)


def _norm(values: Floats) -> float:
    """The 2-norm, safe from overflow and underflow."""
    scale = max_norm(values)
    return scale * float(np.linalg.norm(values / scale)) if 0 < scale < np.inf else scale


def _unit(values: Floats, name: str) -> Floats:
    if not values.any():
        raise BadEvidence(f"{name} is no certificate: it is zero")
    return values / max_norm(values)


class _Matrices:
    """The problem's data. With `equilibrate` every matrix is DFD, for a diagonal D that gives the
    rows equal sizes, so that a certificate cannot hide its error in a row with small entries."""

    def __init__(self, problem: SemidefiniteProgram, equilibrate: bool = False) -> None:
        self.c = problem.c
        self.shapes = [(n, n) if n >= 0 else (-n,) for n in problem.block_sizes]
        sizes = np.array(problem.block_sizes, dtype=np.int64)
        self.starts = np.append(0, np.cumsum(np.where(sizes < 0, -sizes, sizes**2)))
        value = problem.value
        if equilibrate:
            self.weights = _equilibrating_weights(problem)
        start, stride = self.starts[problem.block], np.maximum(sizes, 0)[problem.block]
        mirrored = problem.row != problem.column
        upper = start + stride * problem.row + problem.column
        lower = start + stride * problem.column + problem.row
        if equilibrate:
            value = value * self.weights[upper]
        matrix = np.append(problem.matrix, problem.matrix[mirrored])
        value = np.append(value, value[mirrored])
        stacked = sparse.csr_array(
            (value, (matrix, np.append(upper, lower[mirrored]))),
            shape=(problem.variables + 1, self.starts[-1]),
        )
        self.F0, self.F = stacked[:1].toarray().ravel(), stacked[1:]
        norms = np.zeros(problem.variables + 1)
        np.hypot.at(norms, matrix, value)
        self.norms = norms[1:]

    def per_norm(self, values: Floats) -> Floats:
        return np.divide(values, self.norms, out=np.zeros_like(values), where=self.norms > 0)

    def flatten(self, blocks: Sequence[Floats] | None, name: str) -> Floats:
        if blocks is None:
            raise BadEvidence(f"the solver gave no {name}")
        if not hasattr(blocks, "__len__") or len(blocks) != len(self.shapes):
            raise BadEvidence(f"{name} must have {len(self.shapes)} blocks")
        flat = np.empty(self.starts[-1])
        for number, (given, block) in enumerate(zip(blocks, self._blocks(flat), strict=True), 1):
            array = checked(given, block.shape, f"block {number} of {name}")
            block[...] = array / 2 + array.T / 2
        return flat

    def _blocks(self, flat: Floats) -> list[Floats]:
        spans = zip(self.starts, self.starts[1:], self.shapes, strict=False)
        return [flat[start:end].reshape(shape) for start, end, shape in spans]

    def negativity(self, flat: Floats) -> float:
        """max(0, −λmin)."""
        if not np.isfinite(flat).all():
            return np.inf
        return max(map(_block_negativity, self._blocks(flat)), default=0.0)

    def positive_part(self, flat: Floats) -> Floats:
        """The nearest positive semidefinite matrix."""
        nearest = flat.copy()
        for block in self._blocks(nearest):
            if block.ndim == 1:
                np.maximum(block, 0, out=block)
            elif _block_negativity(block) > 0:
                values, vectors = np.linalg.eigh(block)
                block[...] = (vectors * np.maximum(values, 0)) @ vectors.T
        return nearest


def _block_negativity(block: Floats) -> float:
    if block.ndim == 1:
        return max(0.0, -float(block.min(initial=0.0)))
    try:
        np.linalg.cholesky(block)
    except np.linalg.LinAlgError:
        return max(0.0, -float(np.linalg.eigvalsh(block)[0]))
    return 0.0


def _equilibrating_weights(problem: SemidefiniteProgram) -> Floats:
    """The factor dᵣdₛ for each entry, where 1/dᵣ² is row r's largest entry in any Fᵢ/max|Fᵢ|."""
    largest = np.zeros(problem.variables + 1)
    np.maximum.at(largest, problem.matrix, np.abs(problem.value))
    largest[0] = np.inf
    relative = np.abs(problem.value) / np.where(largest > 0, largest, 1.0)[problem.matrix]
    first_rows = np.append(0, np.cumsum(np.abs(problem.block_sizes), dtype=np.int64))
    row_sizes = np.zeros(problem.order)
    for index in (problem.row, problem.column):
        np.maximum.at(row_sizes, first_rows[problem.block] + index, relative)
    scales = np.split(np.where(row_sizes > 0, row_sizes, 1) ** -0.5, first_rows[1:-1])
    weights = [
        np.outer(d, d).ravel() if size > 0 else d * d
        for d, size in zip(scales, problem.block_sizes, strict=False)
    ]
    return np.concatenate([np.empty(0), *weights])
