"""What runs in a worker: load the solver, read, time the solve and have it verified."""
