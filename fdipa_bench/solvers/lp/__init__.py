"""Our methods for linear programs. A file whose name has no leading underscore is a solver."""
