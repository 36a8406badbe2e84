"""Finds the evidence for an LP."""

from collections.abc import Generator

from ..check.linear import LinearEvidence
from ..deadline import Deadline
from ..subject import Subject


def search(subject: Subject, deadline: Deadline) -> Generator[LinearEvidence, None, str]:
    yield from ()
    return "there is no search for an LP yet"
