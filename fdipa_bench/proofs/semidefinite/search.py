"""Finds the evidence for an SDP: solves, repairs the answer, and keeps what the checker passes."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from ...problems import Floats, Status
from ..check.finding import Finding, Rejected
from ..check.semidefinite import Dual, Primal, SemidefiniteEvidence, check
from ..deadline import Deadline, OutOfTime
from ..subject import Subject
from .dual import seek_dual
from .equations import DualEquations
from .faces import simple_rational
from .model import Model, TooLarge
from .precise import is_small, solve_precisely
from .primal import seek_primal

_MOST_PLACES_TO_ROUND, _ROUNDING_ERROR = 500, 1e-4
_NARROW = 1e-9  # a relative width that needs no more precision
_MOST_PLACES_IN_Y = 2_500_000


def search(subject: Subject, deadline: Deadline) -> Generator[SemidefiniteEvidence, None, str]:
    best = _Best(subject, deadline)
    try:
        with np.errstate(all="ignore"):
            reason = _seek(Model.of(subject.exact, deadline), best)
    except TooLarge as size:
        reason = f"the problem is too large: {size}"
    except (ArithmeticError, ValueError) as fault:  # an infinity or a NaN met a rational
        reason = f"the search broke down in doubles: {fault}"
    except (OutOfTime, MemoryError):
        yield best.evidence
        raise
    yield best.evidence
    return reason


class _Best:
    """The best of each kind of evidence that the checker has passed."""

    def __init__(self, subject: Subject, deadline: Deadline) -> None:
        self._subject, self._deadline = subject, deadline
        self.evidence = SemidefiniteEvidence()
        self.lower: mpq | None = None
        self.upper: mpq | None = None

    @property
    def width(self) -> float:
        if self.lower is None or self.upper is None:
            return np.inf
        return float((self.upper - self.lower) / (1 + abs(self.upper)))

    def offer_primal(self, primal: Primal) -> bool:
        upper = self._finding(SemidefiniteEvidence(primal=primal)).upper
        if upper is not None and (self.upper is None or upper < self.upper):
            self.upper, self.evidence = upper, replace(self.evidence, primal=primal)
        return upper is not None

    def offer_dual(self, dual: Dual) -> bool:
        lower = self._finding(SemidefiniteEvidence(dual=dual)).lower
        if lower is not None and (self.lower is None or lower > self.lower):
            self.lower, self.evidence = lower, replace(self.evidence, dual=dual)
        return lower is not None

    def offer_certificate(self, evidence: SemidefiniteEvidence) -> bool:
        if holds := self._finding(evidence).proved != "nothing":
            self.evidence = evidence
        return holds

    def _finding(self, evidence: SemidefiniteEvidence) -> Finding:
        self._deadline.check()
        try:
            return check(self._subject.exact, evidence)
        except Rejected:
            return Finding("nothing")


def _seek(model: Model, best: _Best) -> str:
    """Returns why no more was proved. The solver's status only orders the attempts."""
    status, x, Y = model.solve()
    if x is not None and len(model.identity) <= _MOST_PLACES_TO_ROUND:
        _offer_rounded(model, x, Y, best)
    if x is not None and best.width > 0:
        seek_primal(model, x, best.offer_primal)
    if len(model.identity) > _MOST_PLACES_IN_Y:
        return f"no Y was sought, since it would have over {_MOST_PLACES_IN_Y:,} entries"
    if best.upper is None and _seek_farkas(model, best):
        return ""
    if status != Status.UNBOUNDED and best.width > 0:
        seek_dual(model, None if x is None else Y, best.offer_dual)
    if best.upper is not None and best.lower is None and _seek_ray(model, best):
        return ""
    if best.width > _NARROW and is_small(model):
        precise_x, precise_Y = solve_precisely(model)
        best.offer_primal(Primal(precise_x))
        best.offer_dual(Dual(DualEquations(model).restore(precise_Y)))
    missing = [name for name, bound in (("x", best.upper), ("Y", best.lower)) if bound is None]
    return f"no {' and no '.join(missing)} could be proved feasible" if missing else ""


def _offer_rounded(model: Model, x: Floats, Y: Floats | None, best: _Best) -> None:
    """A small problem may have its optimum at simple fractions."""
    best.offer_primal(Primal([simple_rational(value, _ROUNDING_ERROR) for value in x]))
    if Y is not None:
        entries = model.entries(Y).items()
        rounded = {place: simple_rational(value, _ROUNDING_ERROR) for place, value in entries}
        best.offer_dual(Dual({place: value for place, value in rounded.items() if value}))


def _seek_farkas(model: Model, best: _Best) -> bool:
    """A Farkas matrix is a dual point for <Fᵢ, Y> = 0 and <F₀, Y> = 1."""
    c = [*[mpq(0)] * len(model.c), mpq(1)]
    homogeneous = Model(c, [{}, *model.F[1:], model.F[0]], model.deadline)
    return seek_dual(
        homogeneous, None, lambda dual: best.offer_certificate(SemidefiniteEvidence(farkas=dual))
    )


def _seek_ray(model: Model, best: _Best) -> bool:
    """A ray is a primal point for Σ dᵢFᵢ ⪰ 0 and, in one more row, −cᵀd ≥ 1."""
    corner = (model.order, model.order)
    costs = zip(model.F[1:], model.c, strict=True)
    F = [matrix | {corner: -cost} if cost else matrix for matrix, cost in costs]
    recession = Model([mpq(0)] * len(F), [{corner: mpq(1)}, *F], model.deadline)
    start, ray = best.evidence.primal, recession.most_interior_x
    return ray is not None and seek_primal(
        recession, ray, lambda found: best.offer_certificate(SemidefiniteEvidence(start, ray=found))
    )
