"""Work that needs more memory than there is."""

import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from support import EXAMPLES, hole, texture
from texengine import TexengineError, inpaint, synthesize
from texengine.backend import memory


@pytest.fixture
def one_gigabyte(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=10**9))
    monkeypatch.setattr(psutil, "swap_memory", lambda: SimpleNamespace(free=0))


def no_work(report):
    assert report.preview is None, "the work has begun"


@pytest.mark.parametrize(
    "call",
    [
        lambda: synthesize(texture(), 2048, method="berger", progress=no_work),
        lambda: synthesize(texture(), 1024, method="yin", progress=no_work),
        lambda: synthesize(texture(), 1024, method="frame", progress=no_work),
        lambda: synthesize(texture(), 8192, progress=no_work),
        lambda: inpaint(texture().repeat(24, 0).repeat(24, 1), hole((1536, 1536), 300, 300, 900), method="pulles"),
    ],
)
def test_it_is_refused_before_it_starts(one_gigabyte, call):
    with pytest.raises(TexengineError, match=r"needs about [\d.]+ GB of memory, and 1.0 GB is free; close"):
        call()


def test_a_method_that_works_in_tiles_begins_at_the_same_size(one_gigabyte):
    def stop(report):
        if report.preview:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        synthesize(texture(), 2048, method="gatys", iterations=2, progress=stop)


@pytest.mark.parametrize("name", memory.GROUP_LIMITS)
def test_a_containers_limit_counts(one_gigabyte, monkeypatch, tmp_path, name):
    monkeypatch.setattr(memory, "CONTROL_GROUPS", tmp_path)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("max\n")
    assert memory.free_memory() == 10**9
    (tmp_path / name).write_text(f"{psutil.Process().memory_info().rss + 3 * 10**8}\n")
    assert memory.free_memory() == pytest.approx(3e8, rel=0.1)


@pytest.mark.slow
def test_the_estimate_is_near_what_is_taken(monkeypatch):
    script = f"""
import psutil, texengine, texengine.neural.footprint as footprint
from PIL import Image
exemplar, estimates = Image.open({str(EXAMPLES / "fig.jpg")!r}).resize((64, 64)), []
footprint.check_memory = lambda needed, work: estimates.append(needed)
texengine.synthesize(exemplar, 32, method="symmetry", iterations=1, device="cpu")
before = psutil.Process().memory_info().rss
texengine.synthesize(exemplar, 448, method="symmetry", iterations=1, device="cpu")
peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(estimates[-1] / (peak - before))
"""
    monkeypatch.setenv("TEXENGINE_PRECISION", "float32")
    for name in ("MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_"):  # the Makefile's, which keep freed memory
        monkeypatch.delenv(name, raising=False)
    assert 0.6 < float(subprocess.check_output([sys.executable, "-c", script])) < 1.1
