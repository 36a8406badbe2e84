from collections.abc import Iterator

from ...problems import SemidefiniteProgram
from ..text import FilePath, write_text


def write_sdpa(problem: SemidefiniteProgram, path: FilePath) -> None:
    """Write the sparse form, each value with all its digits."""
    write_text(path, _lines(problem))


def _lines(problem: SemidefiniteProgram) -> Iterator[str]:
    yield f"{problem.variables}\n{len(problem.block_sizes)}\n"
    yield " ".join(map(str, problem.block_sizes)) + "\n"
    yield " ".join(map(repr, problem.c.tolist())) + "\n"
    if not len(problem.value):  # a file with no entry would look cut short
        yield "0 1 1 1 0.0\n"
    table = (problem.matrix, problem.block + 1, problem.row + 1, problem.column + 1, problem.value)
    yield from map("{} {} {} {} {!r}\n".format, *(column.tolist() for column in table))
