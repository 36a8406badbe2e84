"""Celis and Herskovits (2022): FDIPA for linear programs."""

from .celis import deflection, netlib, scalings, sizes, truncation
from .exhibits.exhibit import Exhibit, Measurements, Paper


def exhibits(measured: Measurements) -> list[Exhibit]:
    results = {"Table 4": "celis-herskovits-4", "Table 5": "celis-herskovits-5"}
    steps = measured[truncation.EXPERIMENT]
    return [
        truncation.exhibit("Table 1", "celis-herskovits-1", steps, timed=False),
        truncation.preconditioners_exhibit("Table 1b", measured[truncation.PRECONDITIONERS]),
        sizes.exhibit("Table 2", measured[sizes.EXPERIMENT]),
        scalings.exhibit("Table 3", measured[scalings.EXPERIMENT]),
        *netlib.exhibits(results, measured[netlib.EXPERIMENT]),
        deflection.exhibit("Table 6", measured[deflection.EXPERIMENT]),
    ]


PAPER = Paper(
    "A. M. V. Celis and J. Herskovits, Linear programming with a feasible direction interior "
    "point technique for smooth optimization (2022)",
    [
        truncation.PRECONDITIONERS,
        *(part.EXPERIMENT for part in (truncation, sizes, scalings, netlib, deflection)),
    ],
    exhibits,
)
