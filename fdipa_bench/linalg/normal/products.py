"""Products with a sparse matrix and its transpose."""

import numpy as np
from scipy import sparse

from ...jit import vector_kernel
from ...problems import Floats, Ints


class SparseOperator:
    """One flat loop over the entries: an LP's columns are too short for a loop of their own."""

    def __init__(self, A: sparse.csc_array) -> None:
        self.rows, self.columns = A.shape
        self.values = A.data
        self._row = A.indices.view(np.uint32)
        self._column = np.repeat(np.arange(self.columns, dtype=np.uint32), np.diff(A.indptr))

    def times(self, x: Floats) -> Floats:
        return _accumulate(self._row, self._column, self.values, x, np.zeros(self.rows))

    def transposed_times(self, y: Floats) -> Floats:
        return _accumulate(self._column, self._row, self.values, y, np.zeros(self.columns))


@vector_kernel
def _accumulate(target: Ints, source: Ints, values: Floats, x: Floats, out: Floats) -> Floats:
    for k in range(len(values)):
        out[target[k]] += values[k] * x[source[k]]
    return out
