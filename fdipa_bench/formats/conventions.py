"""The warning for a file whose meaning depends on a convention."""


class ConventionWarning(UserWarning):
    """A file was read under a rule that another program might apply differently."""
