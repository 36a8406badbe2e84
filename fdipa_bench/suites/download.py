"""Downloads a catalogue's file. Only a whole and correct file ever gets its name in the cache."""

import threading
import time
import warnings
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import pooch
import requests

from ..errors import InputError
from ..formats import ConventionWarning, read_problem
from ..formats.limits import FILE_BYTES
from ..formats.text import describe_os_error
from ..problems.facts import problem_size
from .instance import Instance

ANSWER_SECONDS = 8.0
STALL_SECONDS = 30.0
CHUNK_BYTES = 2**16

# A host that cannot be reached is left alone for a while, so that a suite waits for it only once.
PAUSE_SECONDS = 60.0
_paused_until: dict[str, float] = {}
_answered_last_time: set[str] = set()


class DownloadFailed(Exception):
    """The text says why, and names no folder."""


class _WorthRetrying(DownloadFailed):
    """The server is there, so another attempt may do better."""


def download_to(path: Path, instance: Instance) -> Path:
    if not instance.url:
        raise DownloadFailed("it has no URL")
    try:
        return _attempt(path, instance)
    except _WorthRetrying:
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
        raise _WorthRetrying("the download was cut short") from None
    except ValueError:
        raise _WorthRetrying("the download has the wrong SHA-256") from None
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
    with _response(url) as response, Path(unfinished).open("wb") as file:
        if not response.ok:
            failure = _WorthRetrying if response.status_code >= 500 else DownloadFailed
            raise failure(f"the server answered with HTTP status {response.status_code}")
        for chunk in response.iter_content(CHUNK_BYTES):
            room -= file.write(chunk)
            if room < 0:
                raise _WorthRetrying("the download is larger than the catalogue says")
    if not instance.sha256:
        _check_content(instance, Path(unfinished))


def _response(url: str) -> requests.Response:
    """The wait is in a thread, since no socket timeout covers the look-up of a host's name."""
    host = urlsplit(url).netloc
    unreachable = f"{host} cannot be reached"
    if time.monotonic() < _paused_until.get(host, 0.0):
        raise DownloadFailed(unreachable)
    answer: Future[requests.Response] = Future()

    def ask() -> None:
        try:
            answer.set_result(requests.get(url, stream=True, timeout=STALL_SECONDS))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    try:
        response = answer.result(ANSWER_SECONDS)
    except (OSError, ValueError):  # which take in TimeoutError and all that requests raises
        if host in _answered_last_time:
            _answered_last_time.discard(host)
            raise _WorthRetrying(unreachable) from None
        _paused_until[host] = time.monotonic() + PAUSE_SECONDS
        raise DownloadFailed(unreachable) from None
    _answered_last_time.add(host)
    return response


def _check_content(instance: Instance, path: Path) -> None:
    """With no checksum to go by, the file must read as a problem of the catalogue's size."""
    try:
        with warnings.catch_warnings(action="ignore", category=ConventionWarning):
            problem = read_problem(path)
    except InputError as fault:
        raise _WorthRetrying(f"the download is not a problem file ({fault.cause})") from None
    if problem_size(problem)[:2] != (instance.rows, instance.columns):
        raise _WorthRetrying("the download is not of the size that the catalogue gives")
