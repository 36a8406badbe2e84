"""Our methods for linear programs."""
