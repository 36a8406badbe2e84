"""Asks a host for a file: waits when it says to, and says why it gave no answer."""

import logging
import math
import os
import ssl
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus
from urllib.parse import urlsplit

import requests

ANSWER_SECONDS = 8.0
STALL_SECONDS = 30.0

# The waits of one file for a host that limits downloads. The first doubles at each refusal.
FIRST_WAIT_SECONDS = 60.0
PATIENCE_SECONDS = 900.0
MOST_WAITS = 5

# A host that cannot be used is left alone for a while, so that a suite waits for it only once.
PAUSE_SECONDS = 60.0
_paused: dict[str, tuple[float, str]] = {}  # until when, and why
_answered_last_time: set[str] = set()

_log = logging.getLogger(__name__)


class DownloadFailed(Exception):
    """The text says why, and names no folder and no password."""


class WorthRetrying(DownloadFailed):
    """The server is there, so another attempt may do better."""


def response_to(url: str) -> requests.Response:
    """The first answer that is not a request to wait. Its body is still to be read."""
    host = urlsplit(url).netloc.rpartition("@")[2]
    until, why = _paused.get(host, (0.0, ""))
    if time.monotonic() < until:
        raise DownloadFailed(why)
    waits: list[float] = []
    while _says_to_wait(response := _ask(url, host)):
        response.close()
        wait = _retry_after(response) or FIRST_WAIT_SECONDS * 2 ** len(waits)
        limited = f"{host} is limiting downloads (HTTP status {response.status_code})"
        if len(waits) == MOST_WAITS or sum(waits) + wait > PATIENCE_SECONDS:
            advice = f"try again in {math.ceil(wait / 60)} min"
            raise _pause(host, f"{limited}, so {advice}", max(wait, PAUSE_SECONDS))
        _log.warning("%s. Waiting %d s, then going on.", limited, math.ceil(wait))
        time.sleep(wait)
        waits.append(wait)
    if response.status_code == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        response.close()
        raise _pause(host, f"the proxy {_proxy(url)} asks for a user and a password")
    return response


def _says_to_wait(response: requests.Response) -> bool:
    if response.status_code in (HTTPStatus.FORBIDDEN, HTTPStatus.SERVICE_UNAVAILABLE):
        return "Retry-After" in response.headers
    return response.status_code == HTTPStatus.TOO_MANY_REQUESTS


def _retry_after(response: requests.Response) -> float | None:
    """The header gives seconds or a date. The wait is a second at least, and a day at most."""
    text = response.headers.get("Retry-After", "").strip()
    try:
        date = parsedate_tz(text)
        seconds = mktime_tz(date) - time.time() if date else int(text)
    except (ValueError, OverflowError):
        return None
    return min(max(seconds, 1), 86_400)


def _ask(url: str, host: str) -> requests.Response:
    """The wait is in a thread, since no socket timeout covers the look-up of a host's name."""
    answer: Future[requests.Response] = Future()

    def ask() -> None:
        try:
            answer.set_result(requests.get(url, stream=True, timeout=STALL_SECONDS))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    try:
        response = answer.result(ANSWER_SECONDS)
    except (OSError, ValueError) as error:  # which take in TimeoutError and all of requests'
        why = _why_no_answer(error, url, host)
        if host in _answered_last_time:
            _answered_last_time.discard(host)
            raise WorthRetrying(why) from None
        raise _pause(host, why) from None
    _answered_last_time.add(host)
    return response


def _pause(host: str, why: str, seconds: float = PAUSE_SECONDS) -> DownloadFailed:
    _paused[host] = time.monotonic() + seconds, why
    return DownloadFailed(why)


def _why_no_answer(error: BaseException, url: str, host: str) -> str:
    proxy = _proxy(url)
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return (
                f"the certificate of {host} is not trusted ({cause.verify_message}), so check "
                "the clock, or set REQUESTS_CA_BUNDLE to your network's own certificates"
            )
        if str(cause).startswith("Tunnel connection failed: "):
            return f"the proxy {proxy} answered with HTTP status {str(cause).split()[3]}"
    for variable in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        if os.environ.get(variable) and ("CA certificate bundle" in str(error) or _bad_pem(error)):
            return f"{variable} names no file of certificates"
    if isinstance(error, requests.exceptions.InvalidSchema) and "SOCKS" in str(error):
        return f"the proxy {proxy} needs 'pip install PySocks'"
    if isinstance(error, requests.exceptions.SSLError):
        return f"no secure connection to {host} can be made"
    return f"{host} cannot be reached" + (f" through the proxy {proxy}" if proxy else "")


def _bad_pem(error: BaseException) -> bool:
    return any(getattr(cause, "library", "") in ("X509", "PEM") for cause in _causes(error))


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def _proxy(url: str) -> str:
    """The host and port of the proxy that requests takes from the environment, if any."""
    proxy = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url)) or ""
    return proxy.rpartition("@")[2].rpartition("://")[2].rstrip("/")
