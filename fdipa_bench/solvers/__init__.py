"""Solvers. Each module of `lp`, `sdp` and `peers` without a leading underscore is one."""
