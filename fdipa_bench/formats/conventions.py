"""The warning for a file whose meaning depends on a convention."""

INFINITY = 1e20  # in a file, a bound of this size or more is none


class ConventionWarning(UserWarning):
    """A file was read under a rule that another program might apply differently."""
