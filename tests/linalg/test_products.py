import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from fdipa_bench.linalg.products import SparseOperator


@given(st.integers(0, 10**6), st.integers(0, 12), st.integers(0, 12), st.sampled_from("il"))
def test_products_agree_with_dense_ones(seed, rows, columns, index_type):
    rng = np.random.default_rng(seed)
    dense = rng.integers(-2, 3, (rows, columns)) * (rng.random((rows, columns)) < 0.4)
    A = sparse.csc_array(dense.astype(float))
    A.indices, A.indptr = A.indices.astype(index_type), A.indptr.astype(index_type)
    operator, x, y = SparseOperator(A), rng.normal(size=columns), rng.normal(size=rows)
    np.testing.assert_allclose(operator.times(x), dense @ x, atol=1e-13)
    np.testing.assert_allclose(operator.transposed_times(y), y @ dense, atol=1e-13)
    np.testing.assert_allclose(operator.squares_times(x), dense**2 @ x, atol=1e-13)
