"""The sparse Cholesky factorisation: its flop rate, and what a second thread gains."""

import numpy as np
from scipy.linalg.blas import dgemm

from fdipa_bench import read_problem
from fdipa_bench.linalg.cholesky.factor import Cholesky
from fdipa_bench.linalg.products import SparseOperator
from fdipa_bench.report.table import Column
from fdipa_bench.solvers.lp.driver._preparation import PreparationOptions, Prepared

from .part import ROUNDS, Figure, Part, Record, Records, best_times
from .solving import solved_by

_DGEMM_ORDER = 2000


def flop_rates(name: str, time_limit: float) -> Record:
    """The factorisation's time includes forming ADAᵀ; its flops count only the nonzeros of L."""
    A = Prepared(read_problem(name), PreparationOptions()).form.A
    random = np.random.default_rng(0)
    d = random.uniform(0.5, 2, A.shape[1])
    dense = np.asfortranarray(random.random((_DGEMM_ORDER, _DGEMM_ORDER)))
    product, cholesky = np.ones_like(dense), Cholesky(SparseOperator(A))
    cholesky.factor(d)  # loads the kernels
    ours, theirs = best_times(
        lambda: cholesky.factor(d), lambda: dgemm(1.0, dense, dense, c=product, overwrite_c=True)
    )
    rates = {"rate": cholesky.flops / ours / 1e9, "dgemm": 2 * _DGEMM_ORDER**3 / theirs / 1e9}
    return {"seconds": ours, **rates}


def _rate_figures(records: Records) -> list[Figure]:
    return [
        Figure(
            f"one factorisation of {name}, as a share of dgemm's flop rate",
            100 * record["rate"] / record["dgemm"],
            "%",
            at_least=60,
        )
        for name, record in records.items()
    ]


def one_and_two_threads(name: str, time_limit: float) -> Record:
    """The best of several turns, however long: any other work on a core stalls both threads."""
    one, two = [], []
    for _ in range(ROUNDS):
        one.append(solved_by("fdipa-centred", name, time_limit, threads=1))
        two.append(solved_by("fdipa-centred", name, time_limit, threads=2))
    return {
        "one": min(result.seconds for result in one),
        "two": min(result.seconds for result in two),
        "solved": all(result.solved for result in one + two),
    }


def _thread_figures(records: Records) -> list[Figure]:
    return [
        Figure(
            f"speed-up of two threads over one, {name}, best of {ROUNDS} each",
            record["one"] / record["two"],
            at_least=1.6,
            verified=record["solved"],
        )
        for name, record in records.items()
    ]


FACTOR = Part(
    subjects=["qap15"],
    measure=flop_rates,
    figures=_rate_figures,
    columns={
        "seconds": Column("seconds", ".3f"),
        "rate": Column("Gflop/s", ".1f"),
        "dgemm": Column(f"Gflop/s of dgemm, order {_DGEMM_ORDER}", ".1f"),
    },
)
THREADS = Part(
    subjects=["qap15", "pds-40"],
    measure=one_and_two_threads,
    figures=_thread_figures,
    columns={
        "one": Column("seconds, one thread", ".2f"),
        "two": Column("seconds, two threads", ".2f"),
        "solved": Column("solved"),
    },
)
