"""What the sieve says of an answer. Where Y has no interior, small residuals prove little."""

import numpy as np

from ...problems import Floats
from ...problems.conic.dual import smaller_forms
from ...problems.conic.layout import SEMIDEFINITE, ZERO, Layout
from ...problems.conic.sieve import sieve, without_rows
from .. import TOLERANCE, Measure, largest
from .certificates import ray_certificate
from .matrices import Matrices
from .slack import Slack


def face_measures(slack: Slack, Y: Floats, objective_size: float) -> list[Measure]:
    """The gap that is left without the rows in which Y must vanish, or S if it is the variable.
    It is squared, since an error e on the diagonal allows √e beside it."""
    data, gone = slack.data, np.zeros(slack.data.order, dtype=bool)
    duals = smaller_forms(data.problem) if (data.sizes > 1).any() else []
    for problem in data.problem, *(dual.problem for dual in duals):
        face = sieve(problem, layout := Layout.of(problem))
        if face.is_empty:
            return [Measure("face_error", np.inf, "the sieve shows that there is no optimal pair")]
        gone[data.kind != ZERO] |= face.round_of_row[layout.kinds[layout.owner] != ZERO] > 0
    if not gone.any():
        return []
    gap = float(data.rescaled(Y, 1.0 * ~gone) @ slack.S)
    fault = f"<Y, S> is {gap:.3g} without the {gone.sum()} rows that the sieve shows to vanish"
    return [Measure("face_error", (gap / objective_size) ** 2, fault)]


def unboundedness(slack: Slack, ray: Floats) -> Measure:
    """A ray of the sieved problem will do if x is well inside the matrices that lose rows, since
    variables that cost nothing then restore those rows at every point of the ray."""
    data, (found, _) = slack.data, ray_certificate(slack.data, ray)
    if not (gone := sieve(data.problem, data).round_of_row > 0).any():
        return found
    shrunk = np.isin(data.owner, data.owner[gone]) & (data.kind == SEMIDEFINITE)
    inside = slack.S.copy()
    inside[data.diagonal] -= TOLERANCE * np.where(slack.terms > 0, slack.terms, 1.0)
    if data.negativity(data.rescaled(inside, 1.0 * (shrunk & ~gone))).any():
        return found
    sieved, _ = ray_certificate(Matrices(without_rows(data.problem, gone)), ray)
    return min(found, sieved, key=lambda measure: largest([measure]))
