"""Other projects' solvers, behind the same interface as ours."""
