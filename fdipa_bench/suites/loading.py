from pathlib import Path

from ..formats import read_problem
from ..problems import Problem
from .demo import RECIPES
from .instance import Instance
from .qaplib import read_qap, relaxation


def load(instance: Instance, path: Path | None, reader: str = "native") -> Problem:
    """The problem of an instance, given what `locate` returned for it."""
    if path is None:
        return RECIPES[instance.bare_name].build()
    if instance.suite == "qaplib":
        return relaxation(*read_qap(path))
    return read_problem(path, reader)
