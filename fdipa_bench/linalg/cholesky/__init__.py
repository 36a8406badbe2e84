"""The sparse supernodal Cholesky factorisation, with its orderings and triangular solves."""
