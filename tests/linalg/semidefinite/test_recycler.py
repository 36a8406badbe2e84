import gc

import numpy as np

from fdipa_bench.linalg.semidefinite.recycler import Recycler

LENGTH = 2**18


def test_memory_is_reused_only_once_its_last_view_is_gone():
    recycler = Recycler()
    vector = recycler.source(LENGTH)()
    address, view = vector.ctypes.data, vector[4:].reshape(2, -1).T
    del vector
    gc.collect()
    other = recycler.source(LENGTH)()
    assert not np.shares_memory(other, view)
    del view
    gc.collect()
    assert recycler.source(LENGTH)().ctypes.data == address


def test_a_vector_outlives_its_recycler():
    vector = Recycler().source(LENGTH)()
    vector[:] = 3.0
    gc.collect()
    Recycler().source(LENGTH)().fill(0.0)
    assert (vector == 3).all()


def test_every_vector_has_the_length_asked_for():
    recycler = Recycler()
    lengths = [LENGTH, LENGTH - 1, LENGTH + 1, 5]
    assert [len(recycler.source(length)()) for length in lengths] == lengths
