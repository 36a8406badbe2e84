"""Mirror, cache and download, against a server on loopback."""

import gzip
import hashlib
import pickle
import socket
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from fdipa_bench.suites import Instance, Unavailable, download, locate, unavailable_message

CONTENT = gzip.compress(b"ROWS\n E r\nCOLUMNS\n x r 1\n y r 2\nENDATA\n")


class Handler(BaseHTTPRequestHandler):
    """Each request takes the next of the server's `answers`; the last one stays."""

    def do_GET(self):
        self.server.asked += 1
        answers = self.server.answers
        status, body, length = answers.pop(0) if len(answers) > 1 else answers[0]
        if status is None:  # hang up
            return
        self.send_response(status)
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def whole(body):
    return 200, body, len(body)


def instance_at(port, name="one"):
    return Instance(
        name=name,
        suite="suite",
        rows=1,
        columns=2,
        file=f"{name}.mps.gz",
        file_bytes=len(CONTENT),
        sha256=hashlib.sha256(CONTENT).hexdigest(),
        url=f"http://127.0.0.1:{port}/{name}",
    )


def put(folder, content):
    (folder / "suite").mkdir(parents=True)
    (folder / "suite" / "one.mps.gz").write_bytes(content)
    return folder / "suite" / "one.mps.gz"


def fault_of(*arguments, **options):
    with pytest.raises(Unavailable) as caught:
        locate(*arguments, **options)
    return caught.value


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FDIPA_BENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("FDIPA_BENCH_MIRROR", raising=False)
    monkeypatch.delenv("FDIPA_BENCH_OFFLINE", raising=False)
    monkeypatch.setattr(download, "_paused_until", {})
    monkeypatch.setattr(download, "_answered_last_time", set())
    return tmp_path / "cache"


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(download, "ANSWER_SECONDS", 120)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answers, server.asked = [whole(CONTENT)], 0
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def instance(server):
    return instance_at(server.server_port)


def test_a_file_is_downloaded_once_and_quietly(server, instance, cache, capfd):
    assert locate(instance) == locate(instance) == cache / "suite" / "one.mps.gz"
    assert locate(instance, download=False).read_bytes() == CONTENT
    assert server.asked == 1 and capfd.readouterr() == ("", "")


def test_the_mirror_comes_first_and_the_argument_before_the_variable(
    server, instance, cache, tmp_path, monkeypatch
):
    _, first, second = (put(folder, CONTENT) for folder in (cache, tmp_path / "a", tmp_path / "b"))
    monkeypatch.setenv("FDIPA_BENCH_MIRROR", str(tmp_path / "a"))
    assert (locate(instance), locate(instance, tmp_path / "b")) == (first, second)
    assert server.asked == 0


def test_wrong_copies_are_never_used(server, instance, cache, tmp_path):
    mirrored, cached = put(tmp_path / "mirror", CONTENT[:-1]), put(cache, b"other")
    reason = fault_of(instance, tmp_path / "mirror", download=False).reason
    assert reason.count("has the wrong SHA-256") == 2 and server.asked == 0
    assert locate(instance, tmp_path / "mirror") == cached
    assert (cached.read_bytes(), mirrored.read_bytes()) == (CONTENT, CONTENT[:-1])


@pytest.mark.parametrize("has_checksum", [True, False])
@pytest.mark.parametrize(
    "answer",
    [
        (200, CONTENT[:30], len(CONTENT)),
        (200, CONTENT[:30], None),
        whole(CONTENT[:20] + b"x" + CONTENT[21:]),
        whole(b"<html>Please log in</html>"),
        whole(gzip.compress(b"ROWS\n E r\nENDATA\n")),
        whole(b""),
        whole(CONTENT * 3),
        (404, b"", 0),
        (503, CONTENT, len(CONTENT)),
    ],
    ids=["cut", "cut unseen", "corrupt", "page", "other", "empty", "too long", "404", "503"],
)
def test_a_bad_download_is_never_cached(server, instance, cache, answer, has_checksum):
    instance = instance if has_checksum else replace(instance, sha256="")
    server.answers = [answer]
    reason = fault_of(instance).reason
    assert ("download" in reason or str(answer[0]) in reason) and str(cache) not in reason
    assert not [path for path in cache.rglob("*") if path.is_file()]
    server.answers = [whole(CONTENT)]
    assert locate(instance).read_bytes() == CONTENT


def test_one_cut_transfer_is_tried_again(server, instance):
    server.answers = [(200, CONTENT[:30], len(CONTENT)), whole(CONTENT)]
    assert locate(instance).read_bytes() == CONTENT


def test_one_dropped_connection_does_not_end_a_suite(server, instance):
    server.answers = [whole(CONTENT), (None, b"", 0), whole(CONTENT)]
    for name in ("one", "two", "three"):
        assert locate(replace(instance, file=name)).read_bytes() == CONTENT


def test_offline_asks_no_server(server, instance, monkeypatch):
    monkeypatch.setenv("FDIPA_BENCH_OFFLINE", "1")
    assert "FDIPA_BENCH_OFFLINE" in fault_of(instance).reason and server.asked == 0


def test_a_cache_that_cannot_be_written(instance, cache):
    cache.touch()
    assert "set FDIPA_BENCH_CACHE" in fault_of(instance).reason


@pytest.mark.parametrize("silent", [False, True], ids=["refusing", "silent"])
def test_with_no_network_a_suite_tries_once_and_gives_one_message(monkeypatch, silent):
    tried, get = [], download.requests.get
    monkeypatch.setattr(download, "ANSWER_SECONDS", 0.5)
    monkeypatch.setattr(download.requests, "get", lambda *a, **k: tried.append(a) or get(*a, **k))
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if silent:
            dead.listen()
        faults = [fault_of(instance_at(dead.getsockname()[1], f"p{k}")) for k in range(9)]
    message = unavailable_message(faults)
    assert len(tried) <= 1 and message.count("cannot be reached") == 1 and "\n" not in message
    assert "and 6 more" in message and "'fdipa-bench fetch suite'" in message


def test_one_missing_file_names_its_own_command(instance, tmp_path):
    fault = pickle.loads(pickle.dumps(fault_of(instance, tmp_path / "typo", download=False)))
    assert "'fdipa-bench fetch suite/one'" in str(fault) and "suite/one.mps.gz" in str(fault)
    assert fault.reason == "the mirror is not a folder; not in the cache"
