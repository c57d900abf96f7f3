import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from evplanner.solvers.auto.kernels.folder import kernel_folder
from tests.support import ROOT

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the tests that are marked slow or browser")


def pytest_configure(config):
    if config.option.quick:
        asked = config.option.markexpr
        config.option.markexpr = "not slow and not browser" + (f" and ({asked})" if asked else "")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark tests by the fixtures that they use, before `-m` chooses among them."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
        if "cluster" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def private_data_folder(tmp_path, monkeypatch):
    """No test touches the scenarios of the person who runs it."""
    monkeypatch.setenv("EVPLANNER_DATA_DIR", str(tmp_path / "user-data"))


@pytest.fixture
def private_cache(tmp_path, monkeypatch):
    """An empty cache, for tests of what is downloaded or routed."""
    kernel_folder()  # A process keeps to the first folder that it asks for, and would compile again in this one.
    monkeypatch.setenv("EVPLANNER_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def private_warm_cache(private_cache):
    """The same with the compiled kernels, for tests that solve in another process, which would else compile them."""
    shutil.copytree(kernel_folder(), private_cache / "kernels" / kernel_folder().name)
    return private_cache


@pytest.fixture
def cluster(tmp_path):
    """A real Dask scheduler and two worker processes, all on loopback."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=0, scheduler_port=0, **options) as scheduler:
        address = scheduler.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command += ["--local-directory", str(tmp_path / "dask")]
        workers = [subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            scheduler.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(address=address, workers=workers)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
