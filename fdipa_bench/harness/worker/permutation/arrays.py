import numpy as np

from ....problems import Floats, Ints


def restored(values: Floats | None, order: Ints) -> Floats | None:
    """Undoes `values[order]` along each axis. A wrong shape is left for the verifier to report."""
    if values is None or set(values.shape) != {len(order)}:
        return values
    return values[np.ix_(*[np.argsort(order)] * values.ndim)]
