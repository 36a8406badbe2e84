import numpy as np
import pytest
from scipy import sparse

from fdipa_bench.linalg.cholesky.signed import Cliques, SignedCholesky


@pytest.mark.parametrize(("m", "p", "density"), [(8, 3, 0.3), (300, 120, 0.01), (200, 150, 0.3)])
def test_a_quasi_definite_system_is_solved(m, p, density):
    rng = np.random.default_rng(m)
    A, E = (sparse.random_array(s, density=density, rng=rng) for s in ((m, m), (m, p)))
    A, d, nodes = sparse.csc_array(A), rng.random(m), rng.choice(m, 5, replace=False)
    root, signs = rng.standard_normal((5, 5)), np.repeat([1.0, -1.0], [m, p])
    K = sparse.block_array([[(A * d) @ A.T, E], [E.T, None]]).toarray() + np.diag(signs / 10)
    K[np.ix_(nodes, nodes)] += root @ root.T
    factor = SignedCholesky(A, [Cliques(np.array([0, 5]), nodes)], (E.row, m + E.col), signs)
    factor.factor(A.data, d, [(root @ root.T)[np.triu_indices(5)]], E.data, signs / 10, 0.0)
    x = rng.standard_normal(m + p)
    np.testing.assert_allclose(factor.solve(K @ x), x, atol=1e-9)
