"""Plans solves, runs them in worker processes and keeps the results in a run folder."""
