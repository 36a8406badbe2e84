import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

import fdipa_bench
from fdipa_bench.harness.worker.warm_up import tiny_problem

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

os.environ["FDIPA_BENCH_OFFLINE"] = "1"  # the download tests lift this, for their own server

DEFAULT_MIRROR = Path(__file__).resolve().parents[2] / "shared" / "instances"


def pytest_sessionstart(session):
    """Compile once, in parallel, and so that no test's `solve` is the uncompiled first one."""
    if not hasattr(session.config, "workerinput"):
        fdipa_bench.solve(tiny_problem("lp"))


@pytest.fixture(scope="session", autouse=True)
def _one_blas_thread():
    import scipy.linalg  # noqa: F401  (only a loaded BLAS can be limited)

    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def mirror():
    """The folder of public instances. Without it a test skips, except where it is required."""
    folder = Path(os.environ.get("FDIPA_BENCH_MIRROR") or DEFAULT_MIRROR)
    if not folder.is_dir():
        reason = "needs the public instances: set FDIPA_BENCH_MIRROR to a mirror of them"
        if os.environ.get("FDIPA_BENCH_REQUIRE_MIRROR"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder
