from ._highs import FEASIBILITY, highs_peer

SOLVER = highs_peer("HiGHS's dual simplex method", {"solver": "simplex"}, FEASIBILITY)
