"""Reads a job's problem, keeping the reader's warnings."""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ...formats import ConventionWarning
from ...problems import Problem
from ...suites import Instance, load
from ...suites.storage import file_checksum
from ..job import Job, one_line


@dataclass(frozen=True)
class Reading:
    problem: Problem
    warnings: str = ""


def read_job(job: Job) -> Reading:
    """Messages name the file without its machine's folders, since rows get published."""
    if job.problem is not None:
        return Reading(job.problem)
    with _file(job) as path, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConventionWarning)
        try:
            problem = load(job.instance, path, job.reader)
        except InputError as fault:
            raise InputError(_shortened(str(fault), path, job.instance)) from None
    texts = (str(each.message) for each in caught if issubclass(each.category, ConventionWarning))
    return Reading(problem, one_line(_shortened("; ".join(texts), path, job.instance)))


def checksum(instance: Instance, located: Path | None = None) -> str:
    """The SHA-256 of an instance's file; empty if it is generated or cannot be opened."""
    if (path := located or instance.path) is None or not path.is_file():
        return instance.sha256
    try:
        return file_checksum(path)
    except OSError:
        return ""


@contextmanager
def _file(job: Job) -> Iterator[Path | None]:
    if job.shipped is None:
        yield job.path
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, job.path.name if job.path else "instance")
        path.write_bytes(job.shipped)
        yield path


def _shortened(text: str, path: Path | None, instance: Instance) -> str:
    if path is None:
        return text
    given = instance.path
    return text.replace(str(path), str(given) if given and not given.is_absolute() else path.name)
