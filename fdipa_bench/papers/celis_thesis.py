"""Celis's thesis (2022). Its Tables 4.2, 4.3 and 4.6 repeat the figures of the paper."""

from .celis import deflection, interior, netlib, scalings, semidefinite, sizes, truncation
from .exhibits.exhibit import Exhibit, Measurements, Paper

_PARTS = (truncation, sizes, scalings, netlib, deflection, interior, semidefinite)


def exhibits(measured: Measurements) -> list[Exhibit]:
    results = {"Table 4.4": "celis-thesis-4.4", "Table 4.5": "celis-thesis-4.5"}
    steps, solves = measured[truncation.EXPERIMENT], measured[netlib.EXPERIMENT]
    return [
        truncation.exhibit("Table 4.1", "celis-thesis-4.1", steps, timed=True),
        truncation.preconditioners_exhibit("Table 4.1b", measured[truncation.PRECONDITIONERS]),
        truncation.figure("Figure 4.1", "celis-thesis-4.1", steps),
        sizes.exhibit("Table 4.2", measured[sizes.EXPERIMENT]),
        scalings.exhibit("Table 4.3", measured[scalings.EXPERIMENT]),
        *netlib.exhibits(results, solves, netlib.accuracy_claim(solves)),
        interior.exhibit("Section 4.3", measured[interior.EXPERIMENT]),
        deflection.exhibit("Table 4.6", measured[deflection.EXPERIMENT]),
        deflection.figure("Figure 4.2", measured[deflection.EXPERIMENT]),
        semidefinite.exhibit("Table 5.1", measured[semidefinite.EXPERIMENT]),
        semidefinite.figure("Figure 5.1", measured[semidefinite.EXPERIMENT]),
    ]


PAPER = Paper(
    "A. M. V. Celis, Linear and semidefinite programming using a technique from interior points "
    "and feasible directions (doctoral thesis, COPPE/UFRJ, 2022)",
    [truncation.PRECONDITIONERS, *(part.EXPERIMENT for part in _PARTS)],
    exhibits,
)
