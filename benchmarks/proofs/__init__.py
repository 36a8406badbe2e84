"""`make proofs`: the table of what is proved about the suites, and the catalogues' references."""
