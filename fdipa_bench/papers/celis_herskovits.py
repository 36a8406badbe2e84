"""Celis and Herskovits (2022): FDIPA for linear programs."""

from .celis import deflection, netlib, scalings, sizes, truncation
from .exhibits.exhibit import Exhibit, Measurements, Paper


def exhibits(measured: Measurements) -> list[Exhibit]:
    results = {"Table 4": "celis-herskovits-4", "Table 5": "celis-herskovits-5"}
    steps = measured[truncation.EXPERIMENT]
    solves = netlib.exhibits(results, measured[netlib.EXPERIMENT])
    return [
        truncation.exhibit("Table 1", "celis-herskovits-1", steps, timed=False).quoting(
            "Section 4.2: “the same number of FDIPA iterations”, while “the number of iterations "
            "to solve the internal systems is reduced”."
        ),
        truncation.preconditioners_exhibit("Table 1b", measured[truncation.PRECONDITIONERS]),
        sizes.exhibit("Table 2", measured[sizes.EXPERIMENT]),
        scalings.exhibit("Table 3", measured[scalings.EXPERIMENT]).quoting(
            "Section 4.3: scaling serves to “reduce the number of iterations required”."
        ),
        *(
            table.quoting(
                "Section 5: “all tests are solved with the same parameters”.",
                "Section 4.6, Tables 4 and 5: “the number of iterations required for convergence”.",
            )
            for table in solves
        ),
        netlib.figure("Iterations", measured[netlib.EXPERIMENT]),
        deflection.exhibit("Table 6", measured[deflection.EXPERIMENT]).quoting(
            "Section 4.7 only sets out to “compare the efficiency of both”; we read it in Table 6."
        ),
    ]


PAPER = Paper(
    "Celis and Herskovits",
    "A. M. V. Celis and J. Herskovits, Linear programming with a feasible direction interior "
    "point technique for smooth optimization (2022)",
    [
        truncation.PRECONDITIONERS,
        *(part.EXPERIMENT for part in (truncation, sizes, scalings, netlib, deflection)),
    ],
    exhibits,
)
