"""Every core: the same result as on one, cancelling, and helpers that come and go."""

import functools
import os
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pytest
from scipy import ndimage

from support import ROOT, texture, wait_for
from support.scenes import disc
from texengine import TexengineError, inpaint
from texengine.methods import hybrid
from texengine.parallel import pool
from texengine.parallel.helper import Helper
from texengine.tasks.fill import holes

WALL = texture("brick", 200)
BLOT = np.uint8([255, 0, 255])
ONE = disc(WALL.shape, 24)
FOUR = np.logical_or.reduce([disc(WALL.shape, 21, (row, column)) for row in (40, 160) for column in (40, 160)])
pytestmark = pytest.mark.skipif(pool.usable_cores(2) < 2, reason="needs two cores")


def fill(mask, quality="draft", **options):
    """The hole is blotted first, so that a fill that does nothing is noticed."""
    result = inpaint(np.where(mask[..., None], BLOT, WALL), mask, quality=quality, **options)
    assert not (result == BLOT).all(2).any()
    return result


@functools.cache
def four_on_one_core():
    return fill(FOUR, cores=1)


class Cancel(Exception):
    pass


@pytest.fixture
def sent(monkeypatch):
    """A pool of this test's own with a helper ready, and the names of the functions that helpers were given."""
    names, call, fresh = [], Helper.call, pool.Pool()
    monkeypatch.setattr(hybrid, "POOL", fresh)
    monkeypatch.setattr(holes, "POOL", fresh)
    monkeypatch.setattr(
        Helper, "call", lambda self, function, *rest: names.append(function.__name__) or call(self, function, *rest)
    )
    fresh.start_helpers(2)
    wait_for(lambda: fresh._free, 60)
    yield names
    fresh.close()


@pytest.mark.parametrize(
    ("mask", "quality", "job"), [(ONE, "standard", "grow_candidate"), (FOUR, "draft", "draft_fill")]
)
def test_two_cores_give_what_one_does(sent, mask, quality, job):
    alone = fill(mask, quality, cores=1)
    assert not sent
    np.testing.assert_array_equal(fill(mask, quality, cores=2), alone)
    assert job in sent


def test_specks_go_to_a_helper_in_batches_and_come_out_the_same(sent):
    wall, dust = np.tile(WALL, (3, 3, 1)), np.zeros((600, 600), bool)
    dust[20::64, 20::64] = True
    dust = ndimage.binary_dilation(dust, iterations=4)
    dust[300:304, 120:160] = True  # too long for one patch
    (alone, own), (shared, origins) = (inpaint(wall, dust, cores=cores, return_map=True) for cores in (1, 2))
    assert 1 <= len(sent) <= 4 and set(sent) == {"draw"}
    np.testing.assert_array_equal(shared, alone)
    np.testing.assert_array_equal(origins, own)
    assert not dust[tuple(origins[dust].T)].any() and (origins[dust] >= 0).all()


def test_progress_stays_on_the_callers_thread_and_cancelling_ends_the_helpers_job(sent):
    (helper,), threads = hybrid.POOL._free, set()

    def cancel_once_it_works(report):
        threads.add(threading.current_thread())
        if sent:
            raise Cancel

    with pytest.raises(Cancel):
        inpaint(texture("brick", 256), disc((256, 256), 80), cores=2, progress=cancel_once_it_works)
    assert threads == {threading.current_thread()} and helper.process.poll() is not None
    np.testing.assert_array_equal(fill(FOUR, cores=2), four_on_one_core())


def test_the_job_of_a_helper_that_was_killed_is_done_here(sent):
    hybrid.POOL._free[0].process.kill()
    np.testing.assert_array_equal(fill(FOUR, cores=2), four_on_one_core())
    assert sent


def test_a_program_that_embeds_python_is_not_started_again(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/opt/blender")
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("it was started"))
    monkeypatch.setattr(hybrid, "POOL", pool.Pool())
    np.testing.assert_array_equal(fill(FOUR, cores=2), four_on_one_core())


def test_a_progress_callback_may_start_a_fill_of_its_own():
    alone, nested, deadline = fill(ONE), [], time.monotonic() + 60

    def give_up_waiting(_):
        assert time.monotonic() < deadline

    def fill_another(report):
        if report.preview and not nested:
            nested.append(fill(ONE, progress=give_up_waiting))

    np.testing.assert_array_equal(fill(ONE, progress=fill_another), alone)
    np.testing.assert_array_equal(nested[0], alone)


def test_idle_helpers_end(monkeypatch):
    monkeypatch.setattr(pool, "IDLE_SECONDS", 0.1)
    (idle := pool.Pool()).start_helpers(2)
    (helper,) = idle._helpers
    wait_for(lambda: helper.process.poll() is not None, 60)
    assert not idle._helpers


SCRIPT = """
import os, sys, time, types, numpy as np
from concurrent.futures import ThreadPoolExecutor
print("begun", flush=True)
sys.modules["/some/pack"] = pack = types.ModuleType("/some/pack")  # as ComfyUI loads it
pack.__path__ = [sys.argv[1]]
pool, progress, scene, candidates = (
    __import__(f"/some/pack.texengine.{name}", fromlist="_")
    for name in ("parallel.pool", "progress", "plans.scene", "completion.candidates")
)
image, hole = np.random.default_rng(0).random((40, 40, 3), np.float32), np.pad(np.ones((8, 8), bool), 16)
with pool.POOL.local_turn(progress.Reporter()), ThreadPoolExecutor() as other:  # so only a helper can do it
    job = candidates.draft_fill, scene.Scene(image, hole, image, ~hole), 1, np.random.default_rng(0)
    assert (other.submit(pool.POOL.run, 2, progress.Reporter(), *job).result().labels[hole] >= 0).all()
print(pool.POOL._free[0].process.pid, flush=True)
os._exit(0)
"""


def test_a_script_needs_no_guard_under_any_package_name_and_its_helper_ends_with_it(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, tmp_path / "script.py", ROOT], capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    begun, pid = done.stdout.split()

    def ended():
        try:
            return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(ended, 10)


def test_the_setting_limits_the_cores_and_a_bad_one_is_explained(monkeypatch):
    assert (pool.usable_cores(), pool.usable_cores(2)) == (1, 2) and pool.usable_cores(1024) <= os.cpu_count()
    monkeypatch.setenv("TEXENGINE_CORES", "many")
    with pytest.raises(TexengineError, match="TEXENGINE_CORES cannot be 'many'; set it to a whole number"):
        inpaint(WALL, ONE)


def test_the_command_starts_without_numpys_tools_which_still_work():
    script = (
        "import sys, texengine.parallel.process as process; process.tune_process(); import numpy, scipy.ndimage;"
        "assert 'unittest' not in sys.modules and 'numpy.f2py.crackfortran' not in sys.modules;"
        "from numpy.testing import assert_equal; assert_equal(1, 1); assert numpy.f2py.get_include()"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
