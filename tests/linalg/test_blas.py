import pytest
import scipy

from fdipa_bench import InputError
from fdipa_bench.linalg import blas


def test_a_blas_with_64_bit_integers_is_refused(monkeypatch):
    build = scipy.show_config("dicts")["Build Dependencies"]["blas"]
    monkeypatch.setitem(build, "cython blas ilp64", True)  # as SciPy 1.18 records such a build
    with pytest.raises(InputError, match="64-bit integers"):
        blas.routine("blas", "dgemm", "cciiidpipidpi")
