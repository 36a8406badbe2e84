"""Runs a commercial solver's barrier without crossover, and its simplex method only for a ray."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ....problems import Floats, LinearProgram, Solution, Status
from ...interface import Observer, Solver
from ...unbounded import charged
from .._changes import with_changes_noted
from .._installed import Package
from .._peer import Settings, claim, peer, with_lp_evidence

TOO_LARGE = "the problem is past the size limit of its licence"
NO_LICENCE = "it found no valid licence"

Vector = Sequence[float] | Floats | None


class Model(ABC):
    """One solve in a vendor's library. LPs come as minimisations; multipliers have our signs."""

    NAME: ClassVar[str]
    STATUSES: ClassVar[Mapping[str, Status]]  # any other outcome is a stall
    UNDECIDED: ClassVar[tuple[str, ...]] = ()  # the outcomes that mean "infeasible or unbounded"
    BARRIER: ClassVar[Settings]
    SIMPLEX: ClassVar[Settings]  # with which the simplex method leaves a ray
    SMALL: ClassVar[float] = 0.0  # by default, it drops entries up to this
    INFINITE: ClassVar[float] = 1e20

    @abstractmethod
    def __init__(self, cleanup: ExitStack) -> None:
        """Take a licence, and have `cleanup` give it back."""

    @staticmethod
    @abstractmethod
    def licence_fault(error: Exception) -> str | None:
        """TOO_LARGE or NO_LICENCE, if that is what the error means."""

    @abstractmethod
    def set(self, name: str, value: Any) -> None:
        """Raises ValueError for a bad name or value."""

    @abstractmethod
    def load(self, lp: LinearProgram) -> None: ...

    @abstractmethod
    def optimise(self) -> None: ...

    @abstractmethod
    def outcome(self) -> str: ...

    @abstractmethod
    def iterations(self) -> dict[str, int]: ...

    @abstractmethod
    def point(self) -> tuple[Vector, Vector]: ...

    @abstractmethod
    def farkas_ray(self) -> Vector: ...

    @abstractmethod
    def primal_ray(self) -> Vector: ...

    def claim(self) -> Solution:
        words = self.outcome()
        return claim(self.NAME, self.STATUSES.get(words, Status.STALLED), words, self.iterations())

    @classmethod
    @contextmanager
    def opened(cls, settings: Settings, observer: Observer) -> Iterator[Any]:
        """Taking the licence and giving it back are off the clock."""
        cleanup = ExitStack()
        try:
            with observer.untimed():
                model = cls(cleanup)
                for name, value in settings.items():
                    model.set(name, value)
            yield model
        except Exception as error:
            if fault := cls.licence_fault(error):
                raise _Unlicensed(f"{cls.NAME}: {fault}") from None
            raise
        finally:
            with observer.untimed():
                cleanup.close()

    @classmethod
    def solve(cls, problem: Any, settings: Settings, observer: Observer) -> Solution:
        barrier, undecided = cls._solve_once(problem, settings, observer)
        has_ray = barrier.y is not None or barrier.ray is not None
        if not undecided and (has_ray or barrier.status not in _NO_OPTIMUM):
            return barrier
        simplex, _ = cls._solve_once(problem, settings | cls.SIMPLEX, observer)
        if simplex.status in _NO_OPTIMUM:
            return charged(simplex, barrier)
        return charged(barrier, simplex)  # an optimum from the simplex method is not the barrier's

    @classmethod
    def _solve_once(
        cls, lp: LinearProgram, settings: Settings, observer: Observer
    ) -> tuple[Solution, bool]:
        with cls.opened(settings, observer) as model:
            with observer.untimed():
                sense = lp.sense
                model.load(replace(lp, c=sense * lp.c, offset=sense * lp.offset, maximize=False))
            model.optimise()
            with observer.untimed():
                claimed = model.claim()
                if model.outcome() in cls.UNDECIDED:
                    return claimed, True
                if claimed.status == Status.INFEASIBLE:
                    x, y = None, model.farkas_ray()
                elif claimed.status == Status.UNBOUNDED:
                    x, y = model.primal_ray(), None
                else:
                    x, y = model.point()
                x, y = _first(x, lp.columns), _first(y, lp.rows)
                return with_lp_evidence(claimed, lp, x, y), False


_NO_OPTIMUM = (Status.INFEASIBLE, Status.UNBOUNDED)


class _Unlicensed(Exception):
    """The vendor's own words are left out: they can name the user and the machine."""


def barrier_peer(
    model: type[Model], package: str, kinds: tuple[str, ...] = ("lp",), **parts: Any
) -> Solver:
    """`parts` are further arguments of `peer`."""
    return peer(
        f"{model.NAME}'s barrier method without crossover (commercial)",
        source=Package(package),
        run=partial(_solve_if_licensed, model),
        check=partial(_check, model),
        settings=model.BARRIER,
        kinds=kinds,
        **parts,
    )


def _solve_if_licensed(
    model: type[Model], problem: Any, settings: Settings, observer: Observer
) -> Solution:
    try:
        solution = model.solve(problem, settings, observer)
    except _Unlicensed as fault:
        return Solution(Status.SKIPPED, message=str(fault))
    with observer.untimed():
        small = 0.0 if "matrixtol" in map(str.lower, settings) else model.SMALL
        return with_changes_noted(solution, problem, model.NAME, small, model.INFINITE)


def _check(model: type[Model], settings: Settings) -> None:
    with suppress(_Unlicensed), model.opened(settings, Observer()):
        pass


def _first(values: Vector, count: int) -> Floats | None:
    """Without any slack columns that follow the problem's own."""
    return None if values is None else np.array(values, dtype=np.float64)[:count]
