from ._highs import highs_solver

SOLVER = highs_solver(
    "HiGHS's interior-point method IPX, without crossover", solver="ipx", run_crossover="off"
)
