"""Celis's thesis (2022). Its Tables 4.2, 4.3 and 4.6 repeat the figures of the paper."""

from .celis import deflection, interior, netlib, scalings, semidefinite, sizes, truncation
from .comparison.paper import Measurements, Paper, TableOrFigure

_PARTS = (truncation, sizes, scalings, netlib, deflection, interior, semidefinite)


def tables_and_figures(measured: Measurements) -> list[TableOrFigure]:
    results = {"Table 4.4": "celis-thesis-4.4", "Table 4.5": "celis-thesis-4.5"}
    steps, solves = measured[truncation.EXPERIMENT], measured[netlib.EXPERIMENT]
    return [
        truncation.compared_table("Table 4.1", "celis-thesis-4.1", steps, timed=True).quoting(
            "Section 4.1.2: “o mesmo número de iterações do FDIPA” (the same number of FDIPA "
            "iterations), with fewer steps for the inner systems.",
            "Section 4.1.2, Table 4.1: “reduzindo o custo computacional” (lowering the cost).",
        ),
        truncation.preconditioners_table("Table 4.1b", measured[truncation.PRECONDITIONERS]),
        truncation.figure("Figure 4.1", "celis-thesis-4.1", steps),
        sizes.compared_table("Table 4.2", measured[sizes.EXPERIMENT]),
        scalings.compared_table("Table 4.3", measured[scalings.EXPERIMENT]).quoting(
            "Section 4.2.1: scaling serves to “reduzir o número de iterações” (cut the iterations)."
        ),
        *(
            table.quoting(
                "Chapter 6: all are “resolvidos com os mesmos parâmetros” (solved with the same "
                "parameters).",
                "Section 4.3, Tables 4.4 and 4.5: “iterações necessárias para convergência” "
                "(iterations needed to converge).",
                "Chapter 6: 37 have “precisão na décima casa decimal” (ten decimals right), 3 "
                "have nine, and 3 eight.",
            )
            for table in netlib.compared_tables(results, solves, netlib.accuracy_claim(solves))
        ),
        netlib.figure("LP iterations", solves),
        interior.compared_table("Section 4.3", measured[interior.EXPERIMENT]).quoting(
            "Section 4.3: of Adlittle to Stocfor2, “convergiu com nosso FDIPA-LP” (converged).",
            "Section 4.3: “não conseguimos encontrar o ponto inicial” (we could not find the "
            "starting point). Chapter 6 counts 21.",
        ),
        deflection.compared_table("Table 4.6", measured[deflection.EXPERIMENT]).quoting(
            "Section 4.3.1: d “tem melhor desempenho” (performs better)."
        ),
        deflection.figure("Figure 4.2", measured[deflection.EXPERIMENT]),
        semidefinite.compared_table("Table 5.1", measured[semidefinite.EXPERIMENT]).quoting(
            "Section 5.5, Table 5.1: “o valor objetivo FDIPA” (FDIPA's objective value).",
            "Section 5.5, Table 5.1: “iterações necessárias para a convergência” (iterations "
            "needed to converge).",
        ),
        semidefinite.counts_figure("SDP iterations", measured[semidefinite.EXPERIMENT]),
        semidefinite.figure("Figure 5.1", measured[semidefinite.EXPERIMENT]).quoting(
            "Section 5.5: “nas primeiras iterações decresce rápido” (it falls fast at first), and "
            "takes several iterations near the optimum."
        ),
    ]


PAPER = Paper(
    "Celis (thesis)",
    "A. M. V. Celis, Linear and semidefinite programming using a technique from interior points "
    "and feasible directions (doctoral thesis, COPPE/UFRJ, 2022)",
    [truncation.PRECONDITIONERS, *(part.EXPERIMENT for part in _PARTS)],
    tables_and_figures,
)
