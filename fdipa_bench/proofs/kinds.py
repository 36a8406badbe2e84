"""Where each kind of problem has its checker, its search and its part of the proof file."""

from importlib import import_module
from typing import Any

_PACKAGES = {"lp": "linear", "sdp": "semidefinite"}


def checker_of(kind: str) -> Any:
    """Offers `check(exact_problem, evidence) -> Finding`, which may raise Rejected."""
    return import_module(f"{__package__}.check.{_PACKAGES[kind]}")


def search_of(kind: str) -> Any:
    """Offers `search(subject, deadline)`, a generator of evidence, each better than the last.

    It may return the reason why it found no more, and may raise OutOfTime.
    """
    return import_module(f"{__package__}.{_PACKAGES[kind]}.search")


def fields_of(kind: str) -> Any:
    """Offers `to_fields(evidence) -> dict`, `from_fields(fields, problem) -> evidence`, and
    `rounded_certificate(evidence, problem) -> Solution` for a problem with no optimum."""
    return import_module(f"{__package__}.{_PACKAGES[kind]}.fields")
