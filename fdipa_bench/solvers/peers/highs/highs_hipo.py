from .._installed import Package
from ._highs import INTERIOR, highs_peer


class _WithExtras(Package):
    """HiPO's libraries are in highspy-extras, which HiGHS loads only at its own version."""

    def missing(self) -> str | None:
        from importlib.metadata import PackageNotFoundError, version

        advice = 'pip install "highspy[extras]"'
        try:
            highs, extras = version(self.name), version("highspy-extras")
        except PackageNotFoundError:
            return advice
        if highs != extras:
            return f"{advice}, since highspy {highs} and highspy-extras {extras} do not match"
        return None


SOLVER = highs_peer(
    "HiGHS's interior-point method HiPO, with crossover only if it ends imprecise",
    {"solver": "hipo", "run_crossover": "choose"},
    INTERIOR,
    source=_WithExtras("highspy"),
)
