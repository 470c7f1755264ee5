"""GPUs that are not at hand, each by an imitation of what it does differently."""

import importlib
from types import SimpleNamespace

import numpy as np
import pytest
import torch
from torch.utils._python_dispatch import TorchDispatchMode

import texengine
from support import hole, texture
from texengine import TexengineError, TexengineWarning
from texengine.backend import device as devices
from texengine.backend import trial
from texengine.backend.layers import convolve

IMAGE, MASK = texture("fig", 40), hole((40, 40), 14, 15, 10)
ATEN, REAL_TRIAL = torch.ops.aten, trial.trial_results


class AsOnMps(TorchDispatchMode):
    """Pooling's backward pass reads its gradient as if it were dense, and there is no index_copy."""

    backward_passes = 0

    def __torch_dispatch__(self, operator, types, arguments=(), options=None):
        if "index_copy" in str(operator):
            raise NotImplementedError("The operator 'aten::index_copy.out' is not implemented for the MPS device.")
        if operator is ATEN.avg_pool2d_backward.default and arguments[0].ndim == 4 and arguments[0].stride(1) == 1:
            self.backward_passes += 1
            gradient, *rest = arguments
            dense = torch.empty(gradient.shape, memory_format=torch.channels_last).stride()
            arguments = gradient.as_strided(gradient.shape, dense), *rest
        return operator(*arguments, **options or {})


class Broken(TorchDispatchMode):
    def __init__(self, operator, damage):
        super().__init__()
        self.operator, self.damage = operator, damage

    def __torch_dispatch__(self, operator, types, arguments=(), options=None):
        result = operator(*arguments, **options or {})
        return self.damage(result) if operator is self.operator else result


@pytest.mark.parametrize(
    "task",
    [
        lambda: texengine.synthesize(IMAGE, 48, tile=True, method="gatys", iterations=2),
        lambda: texengine.synthesize(IMAGE, 48, tile=True, iterations=2, quality="draft"),
        lambda: texengine.inpaint(IMAGE, MASK, method="neural", iterations=2),
        lambda: texengine.inpaint(IMAGE, MASK, iterations=2, quality="draft"),
    ],
)
def test_the_faults_of_mps_change_nothing(task):
    expected = task()
    with AsOnMps() as mps:
        np.testing.assert_array_equal(task(), expected)
    assert mps.backward_passes


def no_kernel(result):
    raise RuntimeError("CUDA error: no kernel image is available for execution on the device\nCompile with ...")


@pytest.fixture
def gpu(monkeypatch):
    """Gives PyTorch a GPU, whose trial is run by the CPU under the given mode."""

    def offer(kind, mode):
        def trial_results(device, dtype):
            if device.type == "cpu":
                return REAL_TRIAL(device, dtype)
            with mode:
                return REAL_TRIAL(trial.CPU, dtype)

        monkeypatch.setattr(torch.cuda, "is_available", lambda: "cuda" in kind)
        monkeypatch.setattr(torch.cuda, "device_count", lambda: 1)
        monkeypatch.setattr(torch.cuda, "get_device_capability", lambda device: (8, 6))
        monkeypatch.setattr(torch.backends.mps, "is_available", lambda: "mps" in kind)
        monkeypatch.setattr(trial, "trial_results", trial_results)

    importlib.import_module("torch._dynamo")  # a dispatch mode imports it, and it must not meet the stand-ins
    devices._cached_trial.cache_clear()
    yield offer
    devices._cached_trial.cache_clear()


@pytest.mark.parametrize(("kind", "chosen"), [("cuda mps", "cuda"), ("mps", "mps"), ("", "cpu")])
def test_a_sound_gpu_is_chosen_and_cuda_comes_first(gpu, kind, chosen):
    gpu(kind, AsOnMps())
    with torch.inference_mode():
        assert devices.choose_device().type == chosen


FAULTS = {
    "no kernel image": Broken(ATEN.convolution.default, no_kernel),
    "disagrees": Broken(ATEN.avg_pool2d_backward.default, lambda gradient: gradient.roll(1, 3)),
    "loss nan": Broken(ATEN._fft_r2c.default, lambda spectrum: spectrum * np.nan),
}


@pytest.fixture(scope="module")
def expected():
    return texengine.inpaint(IMAGE, MASK, iterations=2, quality="draft", device="cpu")


@pytest.mark.parametrize("words", FAULTS)
def test_a_faulty_gpu_gives_way_to_the_cpu_and_doctor_says_why(gpu, run, expected, words):
    gpu("cuda", FAULTS[words])
    with pytest.warns(TexengineWarning, match=f"cuda:0 .*{words}.*the CPU is used"):
        np.testing.assert_array_equal(texengine.inpaint(IMAGE, MASK, iterations=2, quality="draft"), expected)
    with pytest.raises(TexengineError, match=f"{words}.*use cpu"):
        texengine.inpaint(IMAGE, MASK, iterations=2, quality="draft", device="cuda")
    status, said = run("doctor --dir none")
    assert status == 0 and words in said and "Device cpu" in said and "gradient's cosine" in said


def test_directml_gives_way_to_the_cpu_untried_since_a_trial_would_end_the_process(monkeypatch):
    tried = []
    monkeypatch.setattr(trial, "trial_results", lambda *given: tried.append(given))
    with devices.use_host_device(torch.device("privateuseone:0")), pytest.warns(TexengineWarning, match="complex"):
        assert devices.choose_device() == trial.CPU and not tried


class Recorder(TorchDispatchMode):
    def __init__(self):
        super().__init__()
        self.convolutions = []

    def __torch_dispatch__(self, operator, types, arguments=(), options=None):
        if "convolution" in str(operator):
            self.convolutions.append((operator, arguments[-1] is False))  # the last argument is allow_tf32
        return operator(*arguments, **options or {})


@pytest.mark.parametrize("padding", ["zeros", "reflect"])
def test_float32_on_cuda_forbids_tf32_both_ways_and_changes_nothing_else(monkeypatch, padding):
    x, kernel, bias = (torch.randn(shape) for shape in [(1, 4, 9, 7), (5, 4, 3, 3), (5,)])

    def value_and_gradient():
        value = convolve(x.requires_grad_(), kernel, bias, padding)
        return value, torch.autograd.grad(value.square().sum(), x)[0]

    expected = value_and_gradient()
    monkeypatch.setattr(torch.Tensor, "is_cuda", True)
    with Recorder() as recorder:
        torch.testing.assert_close(value_and_gradient(), expected, atol=1e-3, rtol=1e-4)
    assert recorder.convolutions == [(ATEN._convolution.default, True)] * 2


def is_missing(result):
    raise NotImplementedError("The operator is not currently implemented for the MPS device.")


@pytest.mark.parametrize(
    "operator",
    [
        ATEN._fft_c2r.default,
        ATEN._conj.default,
        ATEN.sgn.default,
        ATEN.topk.default,
        ATEN.bincount.default,
        ATEN.upsample_bilinear2d.default,
        ATEN.cumsum.default,  # of the optimiser's search along its bounds
    ],
    ids=str,
)
def test_the_trial_meets_each_operation_that_a_gpu_may_lack(gpu, operator):
    gpu("mps", Broken(operator, is_missing))
    with pytest.warns(TexengineWarning, match="not currently implemented"):
        assert devices.choose_device() == trial.CPU


@pytest.mark.parametrize(
    ("card", "dtype"),
    [
        *((card, torch.float32) for card in ("gfx906:sramecc+", "gfx90c", "gfx1010", "gfx1030")),
        *((card, torch.bfloat16) for card in ("gfx90a:xnack-", "gfx942", "gfx1100", "gfx1201")),
    ],
)
def test_an_amd_card_gets_bfloat16_only_if_it_does_not_emulate_it(monkeypatch, card, dtype):
    monkeypatch.delenv("TEXENGINE_PRECISION", raising=False)
    monkeypatch.setattr(torch.version, "hip", "6.4")
    monkeypatch.setattr(torch.cuda, "get_device_capability", lambda device: (10, 3))
    monkeypatch.setattr(torch.cuda, "get_device_properties", lambda device: SimpleNamespace(gcnArchName=card))
    assert devices.network_dtype(torch.device("cuda")) == dtype
