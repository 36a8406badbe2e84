"""The Schur complement and the systems that it solves, against dense formulas."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdipa_bench.linalg.cones.cone import Factored
from fdipa_bench.linalg.cones.orthogonal import IndependentMatrices, OrthogonalSystem
from fdipa_bench.linalg.cones.system import DenseSchur, SchurSystem
from fdipa_bench.linalg.semidefinite.constraint_map import Product
from fdipa_bench.linalg.semidefinite.schur import SchurComplement
from fdipa_bench.linalg.semidefinite.schur_single import SingleCholesky
from fdipa_bench.prepare.blocks import split_blocks
from fdipa_bench.solvers.sdp._program import ConicProgram
from tests.random_sdps import (
    dense_matrices,
    from_blocks,
    full_matrix,
    random_definite,
    random_sdp,
    sparse_sdp,
)


class Setting:
    """A problem with a random Y and S, flat and in full. S has the problem's zeros."""

    def __init__(self, problem):
        self.rng = np.random.default_rng(0)
        self.program = program = ConicProgram(split_blocks(problem).problem)
        self.F, self.space = program.F, program.space
        self.matrices = dense_matrices(program.problem)[1:]
        self.Y = random_definite(self.space, self.rng)
        self.S = self.F(self.direction())
        self.S += self.space.identity(1 + 2 * np.linalg.norm(self.full(self.S), 2))
        self.S_factor = program.slack_space.cholesky(self.S)
        self.S_inverse = program.slack_inverse(self.S_factor)
        self.Z = np.linalg.inv(self.full(self.S))

    def direction(self):
        return self.rng.standard_normal(self.F.variables)

    def full(self, X):
        return full_matrix(self.space.blocks(X))

    def combined(self, d):
        return np.tensordot(d, self.matrices, 1)

    def adjoint(self, X):
        return np.tensordot(self.matrices, X, 2)

    def schur(self):
        products = self.full(self.Y) @ self.matrices @ self.Z
        return np.tensordot(self.matrices, products, ((1, 2), (1, 2)))


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-10 * (1 + np.abs(expected).max()))


def with_rank_ones():
    rng = np.random.default_rng(1)
    others = dense_matrices(sparse_sdp(1, [45], [1] * 12 + [30]))
    u, v, w = rng.integers(1, 5, (3, 45))
    w[::2] = 0
    almost = np.outer(u, u) + np.diag(np.arange(45) == 44)
    matrices = [*others[:6], np.outer(u, u), almost, -2 * np.outer(v, v), *others[6:]]
    matrices.append(np.outer(w, w))
    return from_blocks(np.ones(len(matrices) - 1), [[matrix] for matrix in matrices])


def with_sparse_rank_ones():
    """Twelve of either sign, and twelve that miss rank one in their last entry."""
    rng = np.random.default_rng(2)
    matrices = [*dense_matrices(sparse_sdp(2, [9], [1, 2, 5, 30]))]
    for k in range(24):
        v = np.zeros(9)
        v[rng.choice(9, 2 + k % 3, replace=False)] = rng.uniform(1, 2, 2 + k % 3)
        matrices.append(rng.choice([-1, 3]) * np.outer(v, v))
        matrices[-1][(v.nonzero()[0][-1],) * 2] *= 1 + 1e-6 * (k % 2)
    return from_blocks(np.ones(len(matrices) - 1), [[matrix] for matrix in matrices])


def formulas(setting):
    plan = SchurComplement(setting.F).plan
    used = {"F1" if batch.by_dense_product else "F2" for batch in plan.batches}
    features = {
        "F1 singly": len(plan.singly),
        "sparse rank one": len(plan.rank_ones) == 12,
        "F3": len(plan.entrywise),
        "F2 by rows": plan.runs,
        "rank one": sum(len(part.variables) for part in setting.F.rank_ones) == 3,
        "sparse factor": setting.program.slack_space.heads,
        "sampled product": setting.F.is_sampled.any(),
    }
    return used | {name for name, present in features.items() if present}


CASES = {
    "F1": lambda: sparse_sdp(0, [-3, 40], [900] * 40 + [60] * 40),
    "F1 singly": lambda: sparse_sdp(0, [-3, 11, 20], [40] * 20),
    "F2": lambda: sparse_sdp(0, [60, 5], [6] * 150),
    "F2 by rows": lambda: sparse_sdp(0, [150, 5], [12] * 100),
    "F3": lambda: sparse_sdp(0, [-30, 4, 2, 6], [2] * 12),
    "rank one": with_rank_ones,
    "sparse rank one": with_sparse_rank_ones,
    "sparse factor": lambda: sparse_sdp(0, [-2, 130, 3], [20] * 25),
    "sampled product": lambda: sparse_sdp(0, [130], [10] * 20),
}


def check_against_dense(setting):
    F, S_inverse, Y = setting.F, setting.S_inverse, setting.Y
    assert_close(np.triu(SchurComplement(F).form(Y, S_inverse)), np.triu(setting.schur()))
    d = setting.direction()
    assert_close(setting.full(F(d)), setting.combined(d))
    assert_close(F.adjoint(Y), setting.adjoint(setting.full(Y)))
    assert_close(setting.full(S_inverse.full), setting.Z)
    product = setting.Z @ setting.combined(d) @ setting.full(Y)
    assert_close(setting.full(S_inverse.times(F.times(d, Y))), (product + product.T) / 2)
    assert_close(S_inverse.adjoint(F.times(d, Y)), setting.adjoint(product))


@pytest.mark.parametrize("feature", CASES)
def test_each_formula_agrees_with_the_dense_one(feature):
    setting = Setting(CASES[feature]())
    assert feature in formulas(setting)
    check_against_dense(setting)


@given(st.integers(0, 10**6))
def test_random_problems_agree_with_the_dense_formulas(seed):
    check_against_dense(Setting(random_sdp(seed, "dependent matrices").problem))


def test_a_bar_that_hardly_stretches_keeps_its_entry_of_m():
    """Y and S⁻¹ are 10⁹ times larger along (1, 1) than along the bar's (1, −1), as in trto4."""
    bar = np.array([[0.3, -0.3], [-0.3, 0.3]])
    program = ConicProgram(split_blocks(from_blocks([1.0], [[np.eye(2)], [bar]])).problem)
    Y = (1e9 / 3 + np.eye(2)).ravel()
    S_inverse = program.slack_inverse(program.identity())
    S_inverse.full = Y
    assert SchurComplement(program.F).form(Y, S_inverse)[0, 0] == pytest.approx(0.36, rel=1e-5)


def through_schur(setting):
    system = SchurSystem(setting.program.cones)
    system.factor(Factored(setting.S, setting.S_factor), Factored(setting.Y, None))
    return system


def through_qr(setting):
    Y_factor = setting.space.cholesky(setting.Y)
    return OrthogonalSystem(IndependentMatrices(setting.F), Y_factor, setting.S_factor)


def check_solve(setting, system):
    """Λ = sym(S⁻¹(W − F(d)Y)) and F*(Λ) = b, for a b that some Λ meets."""
    W, b = random_definite(setting.space, setting.rng), setting.F.adjoint(setting.Y)
    right = Product(W.copy(), [0 * part.V for part in setting.F.rank_ones])
    d, multiplier, excess = system.solve(right, b, lambda r: np.abs(r).max() / 1e-10)
    assert excess <= 1
    expected = setting.Z @ (setting.full(W) - setting.full(setting.F(d)) @ setting.full(setting.Y))
    assert_close(setting.full(multiplier), (expected + expected.T) / 2)
    assert_close(setting.adjoint(setting.full(multiplier)), b)


@pytest.mark.parametrize("factorise", [through_schur, through_qr])
@pytest.mark.parametrize(
    "build",
    [CASES["F3"], with_rank_ones, lambda: random_sdp(3, "dependent matrices", "mixed").problem],
    ids=["plain", "rank one", "dependent"],
)
def test_the_system_is_solved(build, factorise):
    setting = Setting(build())
    check_solve(setting, factorise(setting))


@pytest.mark.parametrize(("twin", "stays_single"), [(1.0, True), (1e-5, False)])
def test_single_precision_is_refined_or_given_up(twin, stays_single):
    """The last matrix is the first one plus `twin` times another."""
    places = np.transpose(np.triu_indices(48))[:900]
    matrices = np.zeros((len(places) + 1, 48, 48))
    matrices[np.arange(1, len(matrices)), *places.T] = 1
    matrices[-1] = matrices[1] + twin * matrices[-1]
    setting = Setting(from_blocks(np.ones(len(places)), matrices[:, None]))
    assert DenseSchur(setting.program.matrices).is_rough
    system = through_schur(setting)
    check_solve(setting, system)
    assert system._schur.is_rough == stays_single


def test_single_precision_copes_with_scales_beyond_its_range():
    scale = np.array([1e-60, 1.0, 1e60])
    M = (np.eye(3) + 0.5) * np.outer(scale, scale)
    factor, x = SingleCholesky(3), np.array([1e-50, 2e-50, 3e-50]) / scale
    assert factor.factor(M)
    np.testing.assert_allclose(factor.solve(M @ x), x, rtol=1e-5)
    assert not factor.factor(np.array([[1, 2, 0], [2, 1, 0], [0, 0, 1.0]]))
