"""Random LPs in Murty's form: min cᵀx with Ax ≥ b, x free, and 0 in the interior."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from ..formats.mps import write_mps
from ..problems import Floats, LinearProgram, Status
from ..report.files import write_file
from ..suites import Instance

SHAPES = {
    f"{kind}-{rows}x{columns}-{seed}": (rows, columns, seed)
    for kind, rows, columns, count in (
        ("random", 50, 10, 10),
        ("random", 150, 50, 5),
        ("boxed", 30, 10, 5),
    )
    for seed in range(count)
}


class RandomProgram(NamedTuple):
    c: Floats
    A: Floats
    b: Floats
    optimum: float


@cache
def random_program(name: str) -> RandomProgram:
    """c is a positive combination of the rows, so there is an optimum.

    A dense A has one largest ball on each plane. A box with a few sparse cuts has many.
    """
    rows, columns, seed = SHAPES[name]
    random = np.random.RandomState(seed)  # its streams never change between NumPy versions
    A = random.standard_normal((rows, columns))
    if name.startswith("boxed"):
        A *= random.uniform(size=A.shape).argsort(axis=1) < 3
        A[: 2 * columns] = np.vstack([np.eye(columns), -np.eye(columns)])
    b = -random.uniform(0.1, 1.0, rows)
    c = (random.uniform(0.0, 1.0, (rows, 1)) * A).sum(axis=0)
    return RandomProgram(c, A, b, float(linprog(c, -A, -b, bounds=(None, None)).fun))


def write_instances(folder: Path) -> list[Instance]:
    """As MPS files, so that they are read, solved and verified like any other problem."""
    instances = []
    for name in SHAPES:
        c, A, b, optimum = random_program(name)
        free = np.full(len(c), np.inf)
        problem = LinearProgram(
            c=c, A=A, row_lower=b, row_upper=np.full(len(b), np.inf), lower=-free, upper=free
        )
        path = folder / f"{name}.mps"
        with TemporaryDirectory() as scratch:
            write_mps(problem, Path(scratch, path.name))
            write_file(path, Path(scratch, path.name).read_bytes(), [])
        instances.append(
            Instance(name=name, kind="lp", status=Status.OPTIMAL, reference=optimum, path=path)
        )
    return instances
