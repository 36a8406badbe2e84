"""Runs the reductions in rounds."""

from ...jit import kernel
from .dominated import remove_dominated
from .parallel import merge_parallel
from .reductions import Reduction
from .work_list import simplify
from .workspace import Workspace, enabled

# Rounds go on while one removes this share of the rows and columns that are left.
_PROGRESS = 0.02
# A sweep that has found nothing rests until a round removes this share.
_UPHEAVAL = 0.2
_MOST_ROUNDS = 30


@kernel
def reduce(lp: Workspace) -> None:
    """The first pass, and the last, take only the reductions of single rows and columns."""
    state, is_last = lp.state, False
    by_rows = rows = enabled(state, Reduction.DOMINATED_ROWS)
    by_columns = columns = enabled(state, Reduction.DOMINATED_COLUMNS)
    for number in range(_MOST_ROUNDS + 2):
        before, is_whole = state.alive, number > 0 and number <= _MOST_ROUNDS and not is_last
        if is_whole:
            if rows:
                rows = remove_dominated(lp, rows)
            if columns:
                columns = remove_dominated(lp, not columns)
            merge_parallel(lp)
        simplify(lp, is_whole & enabled(state, Reduction.AGGREGATION))
        if is_last or state.stopped:
            return
        is_last = is_whole and state.alive >= (1 - _PROGRESS) * before
        if state.alive < (1 - _UPHEAVAL) * before:
            rows, columns = by_rows, by_columns
