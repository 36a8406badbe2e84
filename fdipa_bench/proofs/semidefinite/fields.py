"""An SDP's part of the proof file: `x`, `Y`, `ray`, and a kernel for each.

`Y` is a list of [row, column, "p/q"], and a kernel a list of vectors, each a list of [row, "p/q"].
Rows count from 1 through all the blocks.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...errors import InputError
from ...problems import SemidefiniteProgram, Solution, Status
from ..check.definiteness import SparseVector
from ..check.semidefinite import Dual, Primal, SemidefiniteEvidence
from ..rationals import from_text, from_texts, rounded_direction, rounded_point, to_texts


def to_fields(evidence: SemidefiniteEvidence) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    parts = {"x": evidence.primal, "ray": evidence.ray, "Y": evidence.farkas or evidence.dual}
    for name, part in parts.items():
        if isinstance(part, Primal):
            fields[name] = to_texts(part.x, name)
        elif isinstance(part, Dual):
            fields[name] = _to_entries(part.Y, name)
        if part is not None and part.kernel:
            vectors = ({(i,): value for i, value in u.items()} for u in part.kernel)
            fields[f"{name}_kernel"] = [_to_entries(u, f"{name}_kernel") for u in vectors]
    return fields


def _to_entries(entries: Mapping[Any, mpq], name: str) -> list[list[int | str]]:
    texts = zip(entries, to_texts(entries.values(), name), strict=True)
    return [[*(index + 1 for index in place), text] for place, text in texts]


def from_fields(fields: dict[str, Any], problem: SemidefiniteProgram) -> SemidefiniteEvidence:
    def primal(name: str) -> Primal | None:
        if name not in fields:
            return None
        x = from_texts(fields[name], problem.variables, name)
        return Primal(x, _kernel(fields, f"{name}_kernel", problem.order))

    dual = None
    if "Y" in fields:
        Y = _from_entries(fields["Y"], ("row", "column"), problem.order, "Y")
        dual = Dual(Y, _kernel(fields, "Y_kernel", problem.order))
    if fields["proved"] == "infeasible":
        return SemidefiniteEvidence(farkas=dual)
    return SemidefiniteEvidence(primal("x"), dual, ray=primal("ray"))


def rounded_certificate(evidence: SemidefiniteEvidence, problem: SemidefiniteProgram) -> Solution:
    if evidence.farkas is None:
        assert evidence.primal is not None and evidence.ray is not None
        x, ray = rounded_point(evidence.primal.x), rounded_direction(evidence.ray.x)
        return Solution(Status.UNBOUNDED, np.array(x), ray=np.array(ray))
    sizes, entries = problem.block_sizes, evidence.farkas.Y
    Y = [np.zeros((size, size) if size > 0 else -size) for size in sizes]
    ends = np.cumsum(np.abs(sizes))
    for (i, j), value in zip(entries, rounded_direction(entries.values()), strict=True):
        k = int(np.searchsorted(ends, i, "right"))
        first = ends[k] - abs(sizes[k])
        if sizes[k] > 0 and j < ends[k]:
            Y[k][i - first, j - first] = Y[k][j - first, i - first] = value
        elif i == j:
            Y[k][i - first] = value
    return Solution(Status.INFEASIBLE, Y=Y)


def _kernel(fields: dict[str, Any], name: str, order: int) -> list[SparseVector]:
    vectors = fields.get(name, [])
    if not isinstance(vectors, list) or len(vectors) > order:
        raise InputError(f"for this problem '{name}' must be a list of at most {order} vectors")
    read = (_from_entries(u, ("row",), order, f"{name}[{k}]") for k, u in enumerate(vectors))
    return [{i: value for (i,), value in u.items()} for u in read]


def _from_entries(entries: Any, indices: tuple[str, ...], order: int, name: str) -> dict[Any, mpq]:
    form = f'[{", ".join(indices)}, "p/q"]'
    if not isinstance(entries, list):
        raise InputError(f"'{name}' must be a list of entries {form}")
    read = {}
    for k, entry in enumerate(entries):
        where = f"{name}[{k}]"
        if not isinstance(entry, list) or len(entry) != len(indices) + 1:
            raise InputError(f"'{where}' must be {form}")
        *place, text = entry
        if not all(type(index) is int and 1 <= index <= order for index in place):
            raise InputError(f"'{where}' needs a {' and a '.join(indices)} from 1 to {order}")
        if place[0] > place[-1]:
            raise InputError(f"'{where}' lies below the diagonal")
        if (key := tuple(index - 1 for index in place)) in read:
            raise InputError(f"'{where}' repeats the place of an earlier entry")
        read[key] = from_text(text, where)
    return read
