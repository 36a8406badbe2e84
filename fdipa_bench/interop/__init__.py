"""Our solvers behind other libraries' calls. Each translates to and from `api.solve`."""
