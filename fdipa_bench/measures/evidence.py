"""Checks that a solution's arrays can be judged at all, and measures their size."""

from typing import Any

import numpy as np

from ..problems import Floats


class BadEvidence(ValueError):
    """An array is missing, has the wrong shape or is not finite."""


def checked(values: Any, shape: tuple[int, ...], name: str) -> Floats:
    if values is None:
        raise BadEvidence(f"the solver gave no {name}")
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.asarray(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise BadEvidence(f"{name} is not an array of real numbers") from None
    if array.shape != shape:
        raise BadEvidence(f"{name} has shape {array.shape}, expected {shape}")
    if not np.isfinite(array).all():
        raise BadEvidence(f"{name} holds NaN or infinity")
    return array if array.flags.writeable else array.copy()  # one layout, so one compilation


def max_norm(*arrays: Floats) -> float:
    return float(np.max([np.max(np.abs(array), initial=0.0) for array in arrays]))
