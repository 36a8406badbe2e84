"""Limits on downloads, certificates and proxies. Every host and proxy is our own, on loopback."""

import socket
import ssl
import subprocess
import sys
import time
from dataclasses import replace
from email.utils import formatdate
from types import SimpleNamespace

import pytest
import trustme

from fdipa_bench.suites import hosts, locate, unavailable_message
from tests.download_kit import CONTENT, fault_of, instance_at, serving, whole

pytestmark = pytest.mark.usefixtures("cache")

NOW = 1_800_000_000


def refusal(retry_after=None, status=429):
    return status, b"", 0, *([("Retry-After", retry_after)] if retry_after else [])


@pytest.fixture
def waits(monkeypatch):
    slept = []
    clock = SimpleNamespace(sleep=slept.append, time=lambda: NOW, monotonic=time.monotonic)
    monkeypatch.setattr(hosts, "time", clock)
    return slept


@pytest.mark.parametrize(
    ("refusals", "expected"),
    [
        ([refusal("7")], [7]),
        ([refusal(formatdate(NOW + 90, usegmt=True))], [90]),
        ([refusal(formatdate(NOW - 90, usegmt=True)), refusal("0"), refusal("-4")], [1, 1, 1]),
        ([refusal(), refusal("soon"), refusal("nan")], [60, 120, 240]),
        ([refusal("3", status=503), refusal("4", status=403)], [3, 4]),
    ],
    ids=["seconds", "date", "past", "no advice", "other statuses"],
)
def test_a_limited_download_waits_as_told_and_goes_on(
    server, instance, waits, caplog, refusals, expected
):
    server.answers = [*refusals, whole(CONTENT)]
    assert locate(instance).read_bytes() == CONTENT
    assert (waits, server.asked) == (expected, len(expected) + 1)
    assert f"Waiting {expected[-1]} s" in caplog.messages[-1]


def test_the_wait_is_announced_on_standard_error(server, instance):
    server.answers = [refusal("1"), whole(CONTENT)]
    script = f"from fdipa_bench.suites.hosts import response_to; response_to({instance.url!r})"
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (0, "")
    assert "is limiting downloads (HTTP status 429). Waiting 1 s" in ended.stderr


@pytest.mark.parametrize(
    ("retry_after", "requests", "advice"),
    [("3600", 1, "60 min"), ("9" * 400, 1, "1440 min"), ("2", 6, "1 min"), (None, 5, "16 min")],
    ids=["long", "absurd", "for ever", "no advice"],
)
def test_a_limit_that_lasts_ends_the_whole_suite_with_few_requests(
    server, waits, retry_after, requests, advice
):
    server.answers = [refusal(retry_after)]
    faults = [fault_of(instance_at(server.server_port, f"p{k}")) for k in range(98)]
    assert server.asked == requests and sum(waits) <= hosts.PATIENCE_SECONDS
    assert f"(HTTP status 429), so try again in {advice}. " in unavailable_message(faults)


def test_each_file_has_its_own_patience(server, instance, waits):
    for name in "abc":
        server.answers = [refusal("600"), whole(CONTENT)]
        assert locate(replace(instance, file=name)).read_bytes() == CONTENT


def test_a_plain_refusal_is_not_waited_for(server, instance, waits):
    server.answers = [refusal(status=403)]
    assert "HTTP status 403" in fault_of(instance).reason and not waits


@pytest.fixture
def secure(tmp_path):
    """An instance behind a certificate from a private authority, and that authority's file."""
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    with serving(context) as server:
        yield instance_at(server.server_port, scheme="https"), tmp_path / "authority.pem"


def test_an_untrusted_certificate_is_named_as_that(secure):
    reason = fault_of(secure[0]).reason
    assert "is not trusted (unable to get local issuer certificate)" in reason
    assert "REQUESTS_CA_BUNDLE" in reason and "reached" not in reason


def test_a_private_authority_can_be_trusted(secure, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(secure[1]))
    assert locate(secure[0]).read_bytes() == CONTENT


@pytest.mark.parametrize("exists", [False, True])
def test_a_bad_file_of_certificates_is_named(secure, monkeypatch, tmp_path, exists):
    if exists:
        (tmp_path / "wrong").write_text("no certificate")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "wrong"))
    assert fault_of(secure[0]).reason.endswith("REQUESTS_CA_BUNDLE names no file of certificates")


@pytest.fixture
def closed_port():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield closed.getsockname()[1]


def use_proxy(monkeypatch, port):
    monkeypatch.delenv("no_proxy")
    for name in ("HTTP_PROXY", "HTTPS_PROXY"):
        monkeypatch.setenv(name, f"http://ada:secret@127.0.0.1:{port}/")


def test_a_proxy_is_used(server, closed_port, monkeypatch):
    use_proxy(monkeypatch, server.server_port)
    instance = instance_at(closed_port)
    assert locate(instance).read_bytes() == CONTENT and server.paths == [instance.url]


def test_a_dead_proxy_is_named_without_its_password(server, instance, closed_port, monkeypatch):
    use_proxy(monkeypatch, closed_port)
    assert fault_of(instance).reason.endswith(f"through the proxy 127.0.0.1:{closed_port}")
    assert server.asked == 0


def test_no_proxy_exempts_a_host(instance, closed_port, monkeypatch):
    use_proxy(monkeypatch, closed_port)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    assert locate(instance).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("scheme", "words"),
    [("http", "asks for a user and a password"), ("https", "answered with HTTP status 407")],
)
def test_a_proxy_that_refuses_is_asked_once(server, closed_port, monkeypatch, scheme, words):
    use_proxy(monkeypatch, server.server_port)
    server.answers = [refusal(status=407)]
    reasons = {fault_of(instance_at(closed_port, name, scheme)).reason for name in "ab"}
    assert reasons == {f"not in the cache; the proxy 127.0.0.1:{server.server_port} {words}"}
    assert server.asked == 1
