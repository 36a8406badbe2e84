"""A fallback address, and the addresses in a user's catalogue, against servers on loopback."""

import gzip
import hashlib
import json
from dataclasses import replace
from pathlib import Path

import pytest

import fdipa_bench as fb
from fdipa_bench.harness import recheck, runner
from fdipa_bench.harness.planning.plan import Settings, Task
from fdipa_bench.suites import load_suite, locate
from tests.download_kit import CONTENT, fault_of, serving, whole
from tests.harness_kit import BOX, InProcess, run_command

REPACKED = gzip.compress(gzip.decompress(CONTENT), compresslevel=0)
GONE = (404, b"", 0)


def sha256(data):
    return hashlib.sha256(data).hexdigest()


@pytest.fixture(autouse=True)
def _project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "LocalExecutor", InProcess)


@pytest.fixture
def library(server):
    with serving() as library:
        library.answers = [whole(REPACKED)]
        yield library


@pytest.fixture
def twofold(instance, library):
    return replace(instance, fallback_url=f"http://127.0.0.1:{library.server_port}/one.mps.gz")


def test_miplib_falls_back_on_the_librarys_own_site():
    for each in load_suite("miplib"):
        assert each.fallback_url == f"https://miplib.zib.de/WebData/instances/{each.name}.mps.gz"


def test_the_pin_comes_first(twofold, library):
    assert locate(twofold).read_bytes() == CONTENT and library.asked == 0


@pytest.mark.parametrize("answer", [GONE, whole(b"other"), (None, b"", 0)], ids=str)
def test_the_fallback_is_downloaded_once_and_held_to_its_checksum(
    server, twofold, library, cache, answer
):
    server.answers = [answer]
    path = locate(twofold)
    assert path.read_bytes() == REPACKED and locate(twofold) == path and library.asked == 1
    mirror = cache.rename("mirror")
    assert locate(twofold, mirror, download=False) == mirror / "suite" / "one.mps.gz"
    (mirror / "suite" / "one.mps.gz").write_bytes(REPACKED + b"\0")
    assert "wrong SHA-256" in fault_of(twofold, mirror, download=False).reason


def test_a_fallback_of_another_size_is_never_cached(server, twofold, library, cache):
    server.answers, library.answers = (
        [GONE],
        [whole(BOX.replace("RHS", " c slack 1\nRHS").format(size=1).encode())],
    )
    reason = fault_of(twofold).reason
    assert "404; at the fallback address, the download is not of the size" in reason
    assert not [path for path in cache.rglob("*") if path.is_file()]


def test_a_row_has_the_checksum_of_the_file_that_was_solved(server, twofold, capsys, monkeypatch):
    server.answers = [GONE]
    run = runner.run_plan([Task(twofold, "mehrotra")], "out", Settings(keep_solutions=True))
    assert run.results[0].solved and run.results[0].checksum == sha256(REPACKED)
    monkeypatch.setattr(recheck, "load_suite", lambda suite: [twofold])
    assert run_command(capsys, "verify", "out")[0] == 0


def test_a_catalogue_with_addresses_is_listed_fetched_run_and_verified(
    server, cache, capsys, monkeypatch
):
    one, two = (BOX.format(size=size).encode() for size in (1, 2))
    server.answers, base = [whole(one), whole(two)], f"http://127.0.0.1:{server.server_port}"
    Path("here.mps").write_text(BOX.format(size=3))
    Path("mine.csv").write_text(
        "name,file,reference,url,sha256\n"
        f"one,,-1,{base}/a/p.mps?raw=1,{sha256(one).upper()}\n"
        f"two,lp/p.mps,-2,{base}/b/p.mps,\n"
        f"three,here.mps,-3,{base}/unused,\n"
    )

    def at_hand():
        return [
            line.split()[-1] for line in run_command(capsys, "list", "mine.csv")[1].splitlines()[2:]
        ]

    assert at_hand() == ["no", "no", "yes"] and server.asked == 0
    assert run_command(capsys, "fetch", "mine.csv")[:2] == (0, "3 instances are ready.\n")
    assert at_hand() == ["yes"] * 3 and server.paths == ["/a/p.mps?raw=1", "/b/p.mps"]
    monkeypatch.setenv("FDIPA_BENCH_OFFLINE", "1")
    summary, facts = (
        json.loads(run_command(capsys, "info", target, "--json")[1])
        for target in ("mine.csv", "mine.csv/two")
    )
    assert (summary["at_hand"], summary["first"]) == (3, "mine.csv/one")
    assert (facts["columns"], facts["reference"], facts["url"]) == (2, -2, f"{base}/b/p.mps")
    frame = fb.run("mine.csv", out="out", keep_solutions=True)
    assert frame.solved.all() and list(frame.checksum[:2]) == [sha256(one), sha256(two)]
    cache.rename("elsewhere")
    assert run_command(capsys, "verify", "out")[0] == 0
    assert (
        "'fdipa-bench fetch mine.csv/one mine.csv/two'"
        in run_command(capsys, "fetch", "mine.csv")[2]
    )


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (f",{{base}}/p.mps,{'0' * 64}", "the download has the wrong SHA-256"),
        (",{base}/p.mps,", "the download is not a problem file"),
        (",{base}/p.mps,abc", "line 2: sha256 is 'abc', which is not 64"),
        (",p.mps,", "line 2: url is 'p.mps', which is no address"),
        (f"mine.csv,,{'0' * 64}", "whose SHA-256 is not the one given"),
    ],
)
def test_a_catalogue_that_cannot_be_fetched(server, capsys, cells, cause):
    server.answers = [whole(b"<html>Please log in</html>")]
    cells = cells.format(base=f"http://127.0.0.1:{server.server_port}")
    Path("mine.csv").write_text(f"name,reference,file,url,sha256\np,1,{cells}\n")
    status, _, errors = run_command(capsys, "fetch", "mine.csv")
    assert status == 2 and cause in errors
