from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from .arrays import Floats
from .status import Status


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's claim and the evidence for it. It holds no objective: the verifier computes that.

    LP. `x` is the point and `y` the row multipliers, so that the reduced costs are c − Aᵀy. When
    minimising, y ≥ 0 on a row held at its lower bound; when maximising, y ≤ 0 there.
    If `infeasible`, `y` is a Farkas ray: the least value of yᵀr over the row bounds exceeds the
    greatest value of yᵀAx over the column bounds, whatever the objective's sense.
    If `unbounded`, `x` is feasible and `ray` is a direction that stays feasible and improves.

    SDP. `x` is the point and `Y` the dual matrix, an array per block (a vector for a diagonal
    block). `S`, the solver's own slack, is optional. If `infeasible`, Y ⪰ 0 has <Fᵢ, Y> = 0 and
    <F₀, Y> > 0. If `unbounded`, `x` is feasible, Σ rayᵢFᵢ ⪰ 0 and cᵀray < 0.

    An iteration is one factorisation that leads to a step; `iterations` leaves out phase I.
    `details` holds a method's own counts and measurements.
    """

    status: Status
    x: Floats | None = None
    y: Floats | None = None
    Y: Sequence[Floats] | None = field(default=None, kw_only=True)
    S: Sequence[Floats] | None = field(default=None, kw_only=True)
    ray: Floats | None = field(default=None, kw_only=True)
    iterations: int | None = field(default=None, kw_only=True)
    phase1_iterations: int | None = field(default=None, kw_only=True)
    cg_iterations: int | None = field(default=None, kw_only=True)
    message: str = field(default="", kw_only=True)
    details: Mapping[str, float | int | str | bool] = field(default_factory=dict, kw_only=True)
