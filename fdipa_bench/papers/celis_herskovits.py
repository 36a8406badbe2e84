"""Celis and Herskovits (2022): FDIPA for linear programs."""

from .celis import deflection, netlib, scalings, sizes, truncation
from .comparison.paper import Measurements, Paper, TableOrFigure


def tables_and_figures(measured: Measurements) -> list[TableOrFigure]:
    results = {"Table 4": "celis-herskovits-4", "Table 5": "celis-herskovits-5"}
    steps = measured[truncation.EXPERIMENT]
    solves = netlib.compared_tables(results, measured[netlib.EXPERIMENT])
    return [
        truncation.compared_table("Table 1", "celis-herskovits-1", steps, timed=False).quoting(
            "Section 4.2: “the same number of FDIPA iterations”, while “the number of iterations "
            "to solve the internal systems is reduced”."
        ),
        truncation.preconditioners_table("Table 1b", measured[truncation.PRECONDITIONERS]),
        sizes.compared_table("Table 2", measured[sizes.EXPERIMENT]),
        scalings.compared_table("Table 3", measured[scalings.EXPERIMENT]).quoting(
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
        deflection.compared_table("Table 6", measured[deflection.EXPERIMENT]).quoting(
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
    tables_and_figures,
)
