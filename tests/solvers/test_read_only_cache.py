"""A cache folder that cannot be written is used if it is full, and nothing is left behind if it is not."""

import os
import shutil
import signal
import subprocess
import sys

import psutil
import pytest

from evplanner.solvers.auto import warm
from evplanner.solvers.auto.kernels.folder import kernel_folder
from tests.support import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform == "win32", reason="a folder's mode does not bind")]


@pytest.fixture
def start(tmp_path):
    """Starts Python with `tmp_path / "cache"` read-only. Root first gives up its right to write anywhere."""
    unprivileged = []
    if os.geteuid() == 0:
        unprivileged = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        if not shutil.which("setpriv") or subprocess.run([*unprivileged, "true"]).returncode:
            pytest.skip("root cannot be kept from writing here")
    (tmp_path / "cache").mkdir()
    (tmp_path / "tmp").mkdir()
    env = os.environ | {"EVPLANNER_CACHE_DIR": str(tmp_path / "cache"), "TMPDIR": str(tmp_path / "tmp")}

    def start(code):
        subprocess.run(["chmod", "-R", "a-w", tmp_path / "cache"], check=True)
        command = [*unprivileged, sys.executable, "-c", f"from evplanner.solvers.auto import warm\n{code}"]
        return subprocess.Popen(command, cwd=ROOT, env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    yield start
    subprocess.run(["chmod", "-R", "u+w", tmp_path / "cache"], check=True)


def test_a_full_one_is_loaded(start, tmp_path):
    warm.warm_up()
    shutil.copytree(kernel_folder(), tmp_path / "cache" / "kernels" / kernel_folder().name)
    code = """
from numba.core import event
assert warm.is_cached()
with event.install_recorder("numba:compile") as compiled:
    warm.load()
print(len(compiled.buffer))
"""
    assert start(code).communicate()[0].strip() == "0"
    assert not list((tmp_path / "tmp").iterdir())


@pytest.mark.parametrize("killed", [False, True])
def test_an_empty_one_leaves_no_process_and_no_folder(start, tmp_path, killed):
    code = """
import time
warm.request()
while not (warm.kernel_folder() / "lock").exists():
    time.sleep(0.05)
print(flush=True)
input()
"""
    with start(code) as run:
        run.stdout.readline()
        started = psutil.Process(run.pid).children(recursive=True)
        if killed:
            run.send_signal(signal.SIGKILL)
        run.communicate("\n")
    _, left = psutil.wait_procs(started, timeout=5)
    assert started and not [process for process in left if process.status() != psutil.STATUS_ZOMBIE]
    assert not list((tmp_path / "tmp").iterdir())
