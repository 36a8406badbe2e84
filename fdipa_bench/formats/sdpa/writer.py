import warnings
from collections.abc import Iterator

from ...problems import SemidefiniteProgram
from ...problems.conic.arrows import Arrows
from ..conventions import ConventionWarning
from ..text import FilePath, write_text


def write_sdpa(problem: SemidefiniteProgram, path: FilePath) -> None:
    """Write the sparse form, each value with all its digits."""
    if not problem.is_plain:
        problem = _converted(problem, path)
    write_text(path, _lines(problem))


def _converted(problem: SemidefiniteProgram, path: FilePath) -> SemidefiniteProgram:
    arrows, sense = Arrows(problem.minimisation()), -1 if problem.maximize else 1
    cause = (
        f"SDPA has only matrix blocks, so this is {arrows.description}; for its optimum v, the "
        f"original's is {'-' * (sense * arrows.sign < 0)}v{sense * arrows.offset + 0.0:+.17g}"
    )
    warnings.warn(f"{path}: {cause.removesuffix('+0')}", ConventionWarning, stacklevel=5)
    return arrows.problem


def _lines(problem: SemidefiniteProgram) -> Iterator[str]:
    yield f"{problem.variables}\n{len(problem.block_sizes)}\n"
    yield " ".join(map(str, problem.block_sizes)) + "\n"
    yield " ".join(map(repr, problem.c.tolist())) + "\n"
    if not len(problem.value):  # a file with no entry would look cut short
        yield "0 1 1 1 0.0\n"
    table = (problem.matrix, problem.block + 1, problem.row + 1, problem.column + 1, problem.value)
    yield from map("{} {} {} {} {!r}\n".format, *(column.tolist() for column in table))
