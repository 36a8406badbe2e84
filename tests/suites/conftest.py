import os

import pytest

from fdipa_bench.suites import hosts
from tests.download_kit import instance_at, serving


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, with downloads allowed, and no mirror, proxy or memory of any host."""
    for name in list(os.environ):
        if name.upper().endswith(("_PROXY", "_CA_BUNDLE", "BENCH_MIRROR", "BENCH_OFFLINE")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("FDIPA_BENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(hosts, "ANSWER_SECONDS", 120)
    monkeypatch.setattr(hosts, "_paused", {})
    monkeypatch.setattr(hosts, "_answered_last_time", set())
    return tmp_path / "cache"


@pytest.fixture
def server(cache):
    with serving() as server:
        yield server


@pytest.fixture
def instance(server):
    return instance_at(server.server_port)
