"""Mirror, cache and download, against a server on loopback."""

import gzip
import pickle
import socket
from dataclasses import replace

import pytest

from fdipa_bench.suites import hosts, locate, unavailable_message
from tests.download_kit import CONTENT, fault_of, instance_at, whole

pytestmark = pytest.mark.usefixtures("cache")


def put(folder, content):
    (folder / "suite").mkdir(parents=True)
    (folder / "suite" / "one.mps.gz").write_bytes(content)
    return folder / "suite" / "one.mps.gz"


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
    tried, get = [], hosts.requests.get
    monkeypatch.setattr(hosts, "ANSWER_SECONDS", 0.5)
    monkeypatch.setattr(hosts.requests, "get", lambda *a, **k: tried.append(a) or get(*a, **k))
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
