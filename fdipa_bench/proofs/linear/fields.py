"""An LP's part of the proof file: `x`, `y` and `ray`, as in a solution file but rational."""

from typing import Any

import numpy as np

from ...problems import LinearProgram, Solution, Status
from ..check.linear import LinearEvidence
from ..rationals import from_texts, rounded_direction, rounded_point, to_texts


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


def rounded_certificate(evidence: LinearEvidence, problem: LinearProgram) -> Solution:
    if evidence.farkas is not None:
        return Solution(Status.INFEASIBLE, y=np.array(rounded_direction(evidence.farkas)))
    x, ray = rounded_point(evidence.x or ()), rounded_direction(evidence.ray or ())
    return Solution(Status.UNBOUNDED, np.array(x), ray=np.array(ray))
