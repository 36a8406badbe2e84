from pathlib import Path

from ..formats import read_problem
from ..problems import Problem
from .instance import Instance
from .qaplib import read_qap, relaxation


def load(instance: Instance, path: Path | None, reader: str = "native") -> Problem:
    """The problem of an instance, given what `locate` returned for it."""
    assert path is not None
    if instance.suite == "qaplib":
        return relaxation(*read_qap(path))
    return read_problem(path, reader)
