"""Placement without a GPU: tensors that hold no data, and a default device that nothing may fall back on."""

import numpy as np
import pytest
import torch
from torch._subclasses import FakeTensorMode

import texengine
from support import gap, hole, texture
from texengine.backend.device import choose_device, network_dtype
from texengine.methods import SYNTHESIS_METHODS
from texengine.neural.losses.gram import gram
from texengine.neural.vgg import VGG, load_vgg
from texengine.neural.vgg_filters import load_filters
from texengine.recipes import LOSSES


@pytest.mark.parametrize("name", ["cuda:99", "abacus"])
def test_a_missing_device_is_explained(name):
    with pytest.raises(texengine.TexengineError, match="auto"):
        choose_device(name)


@pytest.mark.parametrize("padding", ["zeros", "reflect", "circular"])
def test_the_network_and_its_gradient_stay_on_their_device(padding):
    network = VGG(load_filters("auto"), torch.device("meta"), torch.bfloat16)
    network.filters("relu3_1")
    with FakeTensorMode(allow_non_fake_inputs=True):  # unlike plain meta tensors, these refuse to mix devices
        image, mask = torch.empty(40, 50, 3, device="meta", requires_grad=True), torch.empty(40, 50, device="meta")
        found = network(image, ["relu3_1"], mask=mask, padding=padding)["relu3_1"]
        (gradient,) = torch.autograd.grad(gram(found).sum(), image)
        tensors = found.values, found.weight, gradient, *network.coverage(mask, ["relu3_1"]).values()
    assert {tensor.device.type for tensor in tensors} == {"meta"}


def test_every_loss_and_the_optimiser_make_tensors_only_on_the_chosen_device():
    options = {"loss": ",".join(LOSSES), "iterations": 4, "quality": "draft", "device": "cpu"}
    mask = hole((40, 40), 14, 15, 10)
    image = texture("fig", 40) * ~mask[..., None]
    expected = texengine.inpaint(image, mask, **options)
    assert gap(expected[mask], image[mask]) > 10
    load_vgg.cache_clear()
    with torch.device("meta"):
        np.testing.assert_array_equal(texengine.inpaint(image, mask, **options), expected)


@pytest.mark.parametrize("method", ["portilla-simoncelli", "frame", "deepframe", "sgan"])
def test_so_do_the_methods_with_loops_of_their_own(method):
    assert method in SYNTHESIS_METHODS
    expected = texengine.synthesize(texture(), 32, method=method, iterations=3, device="cpu")
    with torch.device("meta"):
        result = texengine.synthesize(texture(), 32, method=method, iterations=3, device="cpu")
    assert expected.shape == (32, 32, 3)
    np.testing.assert_array_equal(result, expected)


def test_float32_can_be_asked_for_where_bfloat16_would_be_used(monkeypatch):
    monkeypatch.delenv("TEXENGINE_PRECISION", raising=False)
    monkeypatch.setattr(torch.cuda, "get_device_capability", lambda _: (8, 0))
    assert network_dtype(torch.device("cuda")) == torch.bfloat16
    monkeypatch.setenv("TEXENGINE_PRECISION", "float32")
    assert network_dtype(torch.device("cuda")) == network_dtype(torch.device("cpu")) == torch.float32


def test_doctor_names_the_precision_and_explains_a_bad_one(monkeypatch, run):
    monkeypatch.setenv("TEXENGINE_PRECISION", "float32")
    assert "Device cpu, in float32" in run("doctor --dir none")[1]
    monkeypatch.setenv("TEXENGINE_PRECISION", "half")
    assert "TEXENGINE_PRECISION cannot be 'half'; set it to float32 or auto" in run("doctor --dir none")[1]
