import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from fdipa_bench import memory

MIB = 2**20


@pytest.fixture
def system(tmp_path, monkeypatch):
    """A machine with 64 GiB free, and a function that gives it files."""

    def with_files(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n", encoding="utf-8")

    monkeypatch.setattr(memory, "_PROC", tmp_path)
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_limited_cgroups", memory._limited_cgroups.__wrapped__)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2**36))
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    return with_files


def test_the_limit_of_a_group_above_ours_counts_and_its_cached_files_are_free(system):
    system({"cgroup": "0::/job/step", "job/step/memory.max": "max"})
    assert memory.available() == 2**36
    system({"job/memory.max": 1000, "job/memory.current": 700})
    system({"job/memory.stat": "anon 400\ninactive_file 200\nactive_file 100"})
    assert memory.available() == 600


def test_an_older_container_shows_its_own_group_as_the_root(system):
    system({"cgroup": "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a"})
    system({"memory/memory.limit_in_bytes": 1000, "memory/memory.usage_in_bytes": 700})
    system({"memory/memory.stat": "inactive_file 1\ntotal_inactive_file 200"})
    assert memory.available() == 500


@pytest.mark.parametrize(
    ("variables", "mebibytes"),
    [
        ({"MEM_PER_NODE": "4000"}, 3900),
        ({"MEM_PER_CPU": "1000", "CPUS_ON_NODE": "2"}, 1900),
        *(({"MEM_PER_NODE": unenforced}, 2**16) for unenforced in ("0", "1", "all")),
    ],
)
def test_a_slurm_job_has_its_share(system, monkeypatch, variables, mebibytes):
    monkeypatch.setattr(memory, "held", lambda process: 100 * MIB)
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert memory.available() == mebibytes * MIB


def test_on_macos_the_footprint_counts(monkeypatch):
    def proc_pid_rusage(pid, flavour, usage):
        usage[(16 + 8 * 7) // 8] = 12345  # after a UUID and seven other fields
        return 0

    with monkeypatch.context() as patch:
        process = psutil.Process()
        patch.setattr(memory, "_system", lambda: SimpleNamespace(proc_pid_rusage=proc_pid_rusage))
        patch.setattr(sys, "platform", "darwin")
        assert memory.held(process) == 12345


def test_the_peak_is_ones_own_and_not_the_callers():
    ballast = np.ones(2**26)
    code = "from fdipa_bench import memory; b'x' * 2**27; print(memory.peak())"
    assert 2**27 < int(subprocess.check_output([sys.executable, "-c", code])) < ballast.nbytes
