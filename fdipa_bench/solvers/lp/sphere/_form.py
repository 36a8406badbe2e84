"""From a general LP to the sphere method's form: minimise cᵀx subject to Ax ≥ b."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ....problems import Floats, Ints, StandardForm

TOUCHING_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Polytope:
    """Minimise cᵀx subject to Ax ≥ b."""

    c: Floats
    A: sparse.csr_array
    b: Floats

    def slacks(self, x: Floats) -> Floats:
        return self.A @ x - self.b

    def row_norms(self) -> Floats:
        """Euclidean norms; 1 for an empty row."""
        norms = np.sqrt(self.A.power(2) @ np.ones(len(self.c)))
        return np.where(norms > 0, norms, 1.0)

    def cost_norm(self) -> float:
        return float(np.linalg.norm(self.c)) or 1.0

    def normalised(self) -> "Polytope":
        """Form (1): with unit rows, a slack is the distance to its facet."""
        norms = self.row_norms()
        A = sparse.csr_array(sparse.diags_array(1 / norms) @ self.A)
        return Polytope(self.c / self.cost_norm(), A, self.b / norms)

    def multipliers_from_normalised(self, multipliers: Floats) -> Floats:
        return multipliers * self.cost_norm() / self.row_norms()

    def with_artificial(self, penalty: float) -> tuple["Polytope", Floats]:
        """Problem (5), in which x0 and its bound come last, and an interior point of it."""
        rows, columns = self.A.shape
        A = sparse.block_array(
            [[self.A, np.ones((rows, 1))], [None, np.ones((1, 1))]], format="csr"
        )
        start = np.append(np.zeros(columns), 2 * self.b.max(initial=1.0))
        return Polytope(np.append(self.c, penalty), A, np.append(self.b, 0.0)), start


def touching(slacks: Floats) -> Ints:
    """T(x): the facets that the largest ball around x touches."""
    return np.flatnonzero(slacks <= (1 + TOUCHING_TOLERANCE) * slacks.min())


class PrimalForm:
    """A standard form without its slack columns, and with its free variables whole again.

    Every finite bound of a row or column becomes an inequality, so an equality gives two.
    """

    def __init__(self, form: StandardForm) -> None:
        self._form = form
        rows, (plus, minus) = len(form.b), form.free_pairs.T
        is_slack = (np.diff(form.A.indptr) == 1) & (form.c == 0)
        is_slack[form.free_pairs] = False
        candidates = np.flatnonzero(is_slack)
        entries = form.A.indptr[candidates]
        self._slack_rows, first = np.unique(form.A.indices[entries], return_index=True)
        self._slacks, self._slack_values = candidates[first], form.A.data[entries[first]]
        self._kept = np.setdiff1d(np.arange(len(form.c)), np.append(self._slacks, minus))

        other_side = form.b.copy()
        other_side[self._slack_rows] -= self._slack_values * form.u[self._slacks]
        least = np.where(np.isin(self._kept, plus), -np.inf, 0.0)
        lower = np.append(np.minimum(form.b, other_side), least)
        upper = np.append(np.maximum(form.b, other_side), form.u[self._kept])
        equal = lower == upper
        sides = [equal, equal, np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal]
        picked = np.concatenate([np.flatnonzero(side) for side in sides])
        signs = np.repeat([-1.0, 1.0, 1.0, -1.0], [side.sum() for side in sides])
        pick = sparse.csr_array(
            (signs, (np.arange(len(picked)), picked)), shape=(len(picked), len(lower))
        )
        self._A, self._pick_rows = form.A[:, self._kept], pick[:, :rows]
        self.equalities = int(equal.sum())
        lines = sparse.vstack([self._A, sparse.eye_array(len(self._kept))], format="csr")
        b = signs * np.where(signs > 0, lower[picked], upper[picked])
        self.polytope = Polytope(form.c[self._kept], pick @ lines, b)

    def to_standard(self, point: Floats, multipliers: Floats) -> tuple[Floats, Floats]:
        """x and y of the standard form."""
        form, (plus, minus) = self._form, self._form.free_pairs.T
        x = np.zeros(len(form.c))
        x[self._kept] = point
        x[minus] = -x[plus]
        x[self._slacks] = (form.b - self._A @ point)[self._slack_rows] / self._slack_values
        return np.clip(x, 0.0, form.u), self._pick_rows.T @ multipliers


class PrimalDualForm:
    """Problem (10) of section 10, in the variables (ξ, π, μ)."""

    def __init__(self, form: StandardForm) -> None:
        self._primal = PrimalForm(form)
        primal, equalities = self._primal.polytope, self._primal.equalities
        # Without their mirror images, the equalities F are the first rows, and G the rest.
        f, FG, hg = primal.c, primal.A[equalities:], primal.b[equalities:]
        signed = sparse.csr_array(sparse.diags_array(np.ones(len(hg))))[equalities:]
        gap = sparse.csr_array(-f[None, :]), sparse.csr_array(hg[None, :])
        A = sparse.block_array([[FG, None], [None, FG.T], [None, signed], gap], format="csr")
        b = np.concatenate([hg, f, np.zeros(signed.shape[0] + 1)])
        c = np.concatenate([FG[:equalities].sum(axis=0), FG.sum(axis=1)])
        self.polytope = Polytope(c, A, b)

    def to_standard(self, point: Floats, multipliers: Floats) -> tuple[Floats, Floats]:
        """The point holds the duals, so the multipliers of (10) are not needed."""
        x, duals = np.split(point, [len(self._primal.polytope.c)])
        mirrored = -duals[: self._primal.equalities]
        return self._primal.to_standard(x, np.maximum(np.append(mirrored, duals), 0.0))
