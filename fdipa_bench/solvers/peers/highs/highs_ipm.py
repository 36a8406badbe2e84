from ._highs import INTERIOR, highs_peer

SOLVER = highs_peer(
    "HiGHS's interior-point method IPX, with crossover only if it ends imprecise",
    # While crossover is possible, IPX iterates on to start_crossover_tolerance, whatever the
    # other tolerances are. At 1 it stops where it would with crossover off.
    {"solver": "ipx", "run_crossover": "choose", "start_crossover_tolerance": 1.0},
    INTERIOR,
)
