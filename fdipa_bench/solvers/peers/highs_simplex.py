from ._highs import highs_solver

SOLVER = highs_solver("HiGHS's dual simplex method", solver="simplex")
