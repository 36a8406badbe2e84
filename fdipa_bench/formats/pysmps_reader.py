"""Reads MPS through pysmps, and refuses every file that pysmps would misread.

pysmps passes over RANGES, OBJSENSE and several types of bound without a word. So its reading is
accepted only if it is the same as ours.
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..problems import LinearProgram
from .source import Source

# pysmps copies its dense matrix for each new column. This many copied numbers take some seconds.
MOST_COPIES = 10**10
ADVICE = "use the native reader"
PARTS = {
    "maximize": "the objective's sense",
    "row_names": "the rows",
    "column_names": "the columns",
    "c": "the objective",
    "offset": "the objective's constant",
    "row_lower": "the right-hand sides or RANGES",
    "row_upper": "the right-hand sides or RANGES",
    "lower": "the bounds",
    "upper": "the bounds",
}


def read_with_pysmps(source: Source, native: LinearProgram) -> LinearProgram:
    if (native.rows + 4) * native.columns**2 // 2 > MOST_COPIES:
        raise InputError(f"too large for pysmps, whose matrix is dense; {ADVICE}", source.path)
    try:
        problem = _load(source)
    except Exception as error:  # pysmps has no error of its own
        cause = f"pysmps cannot read it ({type(error).__name__}: {str(error)[:100]}); {ADVICE}"
        raise InputError(cause, source.path) from None
    for part, what in PARTS.items():
        if not np.array_equal(getattr(problem, part), getattr(native, part)):
            raise InputError(f"pysmps would misread {what}; {ADVICE}", source.path)
    if (problem.A != native.A).nnz:
        raise InputError(f"pysmps would misread the matrix; {ADVICE}", source.path)
    return problem


def _load(source: Source) -> LinearProgram:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", PendingDeprecationWarning)  # of np.matrix
        from pysmps.smps_loader import load_mps

        plain = Path(folder, "problem.mps")
        plain.write_bytes(source.data)
        _, _, rows, columns, _, types, c, matrix, _, sides, _, bounds = load_mps(str(plain))
    b = next(iter(sides.values()), np.zeros(len(rows)))
    box = next(iter(bounds.values()), {"LO": np.array(0.0), "UP": np.array(np.inf)})
    return LinearProgram(
        c=c,
        A=np.reshape(matrix, (len(rows), len(columns))),
        row_lower=np.where(np.isin(types, "L"), -np.inf, b),
        row_upper=np.where(np.isin(types, "G"), np.inf, b),
        lower=box["LO"],
        upper=box["UP"],
        row_names=tuple(rows),
        column_names=tuple(columns),
    )
