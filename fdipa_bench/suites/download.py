"""Downloads a catalogue's file. Only a whole and correct file ever gets its name in the cache."""

import warnings
from functools import partial
from pathlib import Path

import pooch
import requests

from ..errors import InputError
from ..formats import ConventionWarning, read_problem
from ..formats.limits import FILE_BYTES
from ..formats.text import describe_os_error
from ..problems.facts import problem_size
from .hosts import DownloadFailed, WorthRetrying, response_to
from .instance import Instance

CHUNK_BYTES = 2**16


def download_to(path: Path, instance: Instance) -> Path:
    if not instance.url:
        raise DownloadFailed("it has no URL")
    try:
        return _attempt(path, instance)
    except WorthRetrying:
        return _attempt(path, instance)


def _attempt(path: Path, instance: Instance) -> Path:
    logger = pooch.get_logger()
    was_disabled, logger.disabled = logger.disabled, True
    try:
        path.unlink(missing_ok=True)  # a damaged copy
        pooch.retrieve(
            instance.url,
            known_hash=instance.sha256 or None,
            fname=path.name,
            path=path.parent,
            downloader=partial(_transfer, instance),
        )
    except requests.RequestException:
        raise WorthRetrying("the download was cut short") from None
    except ValueError:
        raise WorthRetrying("the download has the wrong SHA-256") from None
    except OSError as error:
        cause = describe_os_error(error.__cause__ or error)
        raise DownloadFailed(
            f"the cache cannot be written ({cause}), so set FDIPA_BENCH_CACHE to another folder"
        ) from None
    finally:
        logger.disabled = was_disabled
    return path


def _transfer(instance: Instance, url: str, unfinished: str, _: object) -> None:
    """A downloader as pooch calls it. Pooch then checks the SHA-256 and renames the file."""
    room = instance.file_bytes or FILE_BYTES.value
    with response_to(url) as response, Path(unfinished).open("wb") as file:
        if not response.ok:
            failure = WorthRetrying if response.status_code >= 500 else DownloadFailed
            raise failure(f"the server answered with HTTP status {response.status_code}")
        for chunk in response.iter_content(CHUNK_BYTES):
            room -= file.write(chunk)
            if room < 0:
                raise WorthRetrying("the download is larger than the catalogue says")
    if not instance.sha256:
        _check_content(instance, Path(unfinished))


def _check_content(instance: Instance, path: Path) -> None:
    """With no checksum to go by, the file must read as a problem of any size that is given."""
    try:
        with warnings.catch_warnings(action="ignore", category=ConventionWarning):
            problem = read_problem(path)
    except InputError as fault:
        raise WorthRetrying(f"the download is not a problem file ({fault.cause})") from None
    if instance.rows is not None and problem_size(problem)[:2] != (instance.rows, instance.columns):
        raise WorthRetrying("the download is not of the size that the catalogue gives")
