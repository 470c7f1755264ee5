"""A GPU that passes its trial and then fails. A second CPU device stands in for it."""

import numpy as np
import pytest
import torch
from torch.utils._python_dispatch import TorchDispatchMode

import texengine
from support import hole, texture
from texengine import TexengineError, TexengineWarning
from texengine.backend import device as devices
from texengine.backend.memory import release_gpu_memory

GPU = torch.device("cpu", 1)
MISSING = NotImplementedError("The operator 'aten::mul' is not currently implemented for the MPS device. Add it.")
SHORT = torch.cuda.OutOfMemoryError("CUDA out of memory. Tried to allocate 2 GiB")
IMAGE, MASK = texture("fig", 40), hole((40, 40), 14, 15, 10)
TASKS = {
    "refinement": lambda **options: texengine.inpaint(IMAGE, MASK, iterations=3, quality="draft", **options),
    "ranking": lambda **options: texengine.synthesize(
        IMAGE, 32, method="neural", quality="draft", iterations=3, **options
    ),
    **{
        method: lambda method=method, **options: texengine.synthesize(IMAGE, 32, method=method, iterations=3, **options)
        for method in ("heitz", "portilla-simoncelli", "frame", "deepframe", "sgan")
    },
}


class FailsOnce(TorchDispatchMode):
    def __init__(self, error, after=12):
        super().__init__()
        self.error, self.left = error, after

    def __torch_dispatch__(self, operator, types, arguments=(), options=None):
        self.left -= operator is torch.ops.aten.mul.Tensor
        if self.left == 0:
            self.left = -1
            raise self.error
        return operator(*arguments, **options or {})


@pytest.fixture(autouse=True)
def gpu(monkeypatch):
    monkeypatch.setattr(devices, "accelerators", lambda: [GPU])


@pytest.mark.parametrize("task", TASKS)
def test_the_cpu_then_gives_its_own_result_with_a_note(task):
    expected = TASKS[task](device="cpu")
    with FailsOnce(MISSING), pytest.warns(TexengineWarning, match=r"cpu:1 failed \(The operator.*again on the CPU"):
        np.testing.assert_array_equal(TASKS[task](), expected)


@pytest.mark.parametrize("error", [SHORT, RuntimeError("MPS backend out of memory (MPS allocated: 5 GB)")])
def test_so_it_does_when_memory_runs_out_and_progress_never_falls(error):
    fractions, failure = [], FailsOnce(error, after=-1)

    def progress(report):
        if report.fraction > 0.5 and max(fractions) <= 0.5:
            failure.left = 1
        fractions.append(report.fraction)

    with failure, pytest.warns(TexengineWarning, match="ran out of memory"):
        texengine.synthesize(IMAGE, 32, method="gatys", iterations=8, progress=progress)
    assert fractions == sorted(fractions)


def test_a_device_that_was_named_is_not_replaced():
    with FailsOnce(MISSING), pytest.raises(TexengineError, match="failed .*use the cpu"):
        TASKS["refinement"](device=str(GPU))
    with FailsOnce(SHORT), pytest.raises(torch.cuda.OutOfMemoryError):
        TASKS["refinement"](device=str(GPU))
    with FailsOnce(RuntimeError("a bug of ours")), pytest.raises(RuntimeError, match="a bug of ours"):
        TASKS["refinement"](device=str(GPU))


def test_a_host_keeps_its_out_of_memory_error_but_no_other_failure(monkeypatch):
    monkeypatch.setattr(devices, "accelerators", list)
    with devices.use_host_device(GPU):
        with FailsOnce(SHORT), pytest.raises(torch.cuda.OutOfMemoryError):
            TASKS["refinement"]()
        with FailsOnce(MISSING), pytest.warns(TexengineWarning, match="again on the CPU"):
            TASKS["refinement"]()


def test_the_callers_own_error_cancels_and_is_not_tried_again():
    raised = []

    def progress(report):
        if report.fraction > 0.2:
            raised.append(report)
            raise RuntimeError("CUDA is none of its business")

    with pytest.raises(RuntimeError, match="none of its business"):
        TASKS["heitz"](progress=progress)
    assert len(raised) == 1 and raised[0].fraction < 1


@pytest.mark.parametrize("used", ["cuda", "mps", None])
def test_only_a_gpu_that_is_in_use_is_asked_for_its_memory(monkeypatch, used):
    emptied = []
    monkeypatch.setattr(torch.cuda, "is_initialized", lambda: used == "cuda")
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: used == "mps")
    for name in ("cuda", "mps"):
        monkeypatch.setattr(getattr(torch, name), "empty_cache", lambda name=name: emptied.append(name))
    release_gpu_memory()
    assert emptied == [used] * bool(used)
