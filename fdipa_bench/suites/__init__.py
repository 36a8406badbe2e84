"""Which problems there are, where their files are, and their reference optima."""

from .catalogue import LATER_SUITES, load_suite, suite_names
from .instance import Instance
from .loading import load
from .storage import locate
from .targets import is_collection, resolve
from .unavailable import Unavailable, unavailable_message

__all__ = [
    "LATER_SUITES",
    "Instance",
    "Unavailable",
    "is_collection",
    "load",
    "load_suite",
    "locate",
    "resolve",
    "suite_names",
    "unavailable_message",
]
