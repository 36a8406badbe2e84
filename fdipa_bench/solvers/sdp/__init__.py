"""Our methods for semidefinite programs."""
