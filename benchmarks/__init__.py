"""Measures our solvers and the harness against their targets: `python -m benchmarks --help`."""
