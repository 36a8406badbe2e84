"""The peers by kind, from the registry, so that a new one meets the shared tests unasked."""

from fdipa_bench.solvers.registry import builtin_modules, find_solver

PEERS = [name for name, module in builtin_modules().items() if ".peers." in module]
PEERS.remove("cvxpy")  # it stands for other solvers, and has tests of its own
LP_PEERS = [name for name in PEERS if "lp" in find_solver(name).kinds]
SDP_PEERS = [name for name in PEERS if "sdp" in find_solver(name).kinds]
COMMERCIAL = [name for name in PEERS if ".commercial." in builtin_modules()[name]]
FIRST_ORDER = ["pdlp", "scs"]
