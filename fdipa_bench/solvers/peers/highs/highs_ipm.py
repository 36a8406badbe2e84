from ._highs import INTERIOR, highs_peer

SOLVER = highs_peer(
    "HiGHS's interior-point method IPX, with crossover only if it ends imprecise",
    {"solver": "ipx", "run_crossover": "choose"},
    INTERIOR,
)
