"""From the violations of all rows or columns to a measure that names the worst."""

from typing import NamedTuple

import numpy as np

from ...measures import Measure
from ...problems import Floats, LinearProgram


class Faults(NamedTuple):
    """One kind of violation, on each row or each column. `text` takes the line and the amount."""

    line: str
    text: str
    amounts: Floats
    errors: Floats


def worst(problem: LinearProgram, name: str, *kinds: Faults) -> Measure:
    found = Measure(name, 0.0)
    for line, text, amounts, errors in kinds:
        errors = np.where(amounts == 0, 0.0, np.where(np.isnan(errors), np.inf, np.abs(errors)))
        if errors.max(initial=0.0) > found.error:
            k = int(errors.argmax())
            fault = text.format(line_name(problem, line, k), f"{abs(amounts[k]):.3g}")
            found = Measure(name, float(errors[k]), fault)
    return found


def line_name(problem: LinearProgram, line: str, index: int) -> str:
    """A row or a column by its name, or else by its number, counted from 1."""
    names = problem.row_names if line == "row" else problem.column_names
    return f"{line} {names[index] if index < len(names) else index + 1}"
