"""An LP's part of the proof file: `x`, `y` and `ray`, as in a solution file but rational."""

from typing import Any

from ...problems import LinearProgram
from ..check.linear import LinearEvidence
from ..rationals import from_texts, to_texts


def to_fields(evidence: LinearEvidence) -> dict[str, Any]:
    y = evidence.y if evidence.farkas is None else evidence.farkas
    vectors = {"x": evidence.x, "y": y, "ray": evidence.ray}
    return {name: to_texts(part, name) for name, part in vectors.items() if part is not None}


def from_fields(fields: dict[str, Any], problem: LinearProgram) -> LinearEvidence:
    lengths = {"x": problem.columns, "y": problem.rows, "ray": problem.columns}
    vectors = {
        name: from_texts(fields[name], length, name)
        for name, length in lengths.items()
        if name in fields
    }
    if fields["proved"] == "infeasible":
        return LinearEvidence(farkas=vectors.get("y"))
    return LinearEvidence(**vectors)
