"""The checkers: all that one must trust in a proof, apart from the reader of the problem."""
