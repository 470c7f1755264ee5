"""Each model's own output, and that it stays on its device for the next request."""

from dataclasses import replace

import numpy as np
import pytest
import torch

from support import hole, texture
from texengine.guides import lama
from texengine.imaging.regions import Box
from texengine.neural.extractor import load_extractor
from texengine.neural.vgg import load_vgg
from texengine.options import Settings
from texengine.plans.scene import Scene
from texengine.things.detector import detect
from texengine.things.networks import as_input, load_detector, load_segmenter
from texengine.things.outline import Grid
from texengine.things.recogniser import FINE, Sharpness
from texengine.things.segmenter import Segmenter
from texengine.things.view import View

DOGS = texture("dogs", 512) / np.float32(255)
VIEW = View(Grid.over(Box(0, 0, 512, 512), 512), DOGS)


@pytest.fixture
def sharpness(compare):
    return Sharpness(256**2, 256) if compare.is_rehearsal else FINE


def difference(found, expected):
    """Over the expected values' own spread."""
    return np.abs(found - expected).mean() / expected.std()


def stayed(device, load, *arguments):
    """The model that `load` has kept, without loading one."""
    misses = load.cache_info().misses
    model = load(*arguments)
    assert load.cache_info().misses == misses
    return model.device.type == device.type


def test_vgg_19_as_the_critic_and_the_default_synthesis_use_it(compare, stored):
    def work(device):
        return load_extractor(Settings(device=device, weights=str(stored.vgg)))(DOGS[:256, :256], "relu3_1", mask)

    mask = ~hole((256, 256), 64, 64, 32)
    found = compare("VGG-19's features", work)
    assert found.used_gpu and difference(found.gpu, found.cpu) < 1e-4  # TF32 would be further
    assert stayed(compare.device, load_vgg, str(stored.vgg), compare.device, torch.float32)


def test_the_detector(compare, stored, sharpness):
    folder = stored.things.detector_folder

    def logits(device):
        return load_detector(folder, device)(pixel_values=as_input(DOGS, (256, 256), device)).logits.cpu().numpy()

    found = compare("DETR", lambda device: detect(replace(stored.things, device=device), VIEW, sharpness.detector_area))
    assert found.used_gpu and stayed(compare.device, load_detector, folder, compare.device)
    for sure in (each for each in found.cpu if each.score > 0.9):
        assert any(each.kind == sure.kind and each.box.overlap(sure.box) > 0.9 for each in found.gpu)
    assert (
        difference(*(replace(stored.things, device=each).run(logits) for each in (str(compare.device), "cpu"))) < 0.05
    )


def test_the_segmenter(compare, stored, sharpness):
    def work(device):
        segmenter = Segmenter(replace(stored.things, device=device), VIEW, sharpness.segmenter_side)
        return np.abs(segmenter.in_box(Box(60, 100, 400, 400)).level)  # the sign of a speck is flipped

    found, folder = compare("SAM", work), stored.things.segmenter_folder
    assert found.used_gpu and difference(found.gpu, found.cpu) < 0.05
    assert stayed(compare.device, load_segmenter, folder, compare.device, sharpness.segmenter_side)


def test_lama(compare, stored):
    """ONNX Runtime runs it, and uses a GPU only in its own build for CUDA."""
    mask = hole(DOGS.shape, 200, 200, 100)
    scene = Scene(DOGS * ~mask[..., None], mask, DOGS, ~mask)
    found = compare("LaMa", lambda device: lama.fill_roughly(scene, str(stored.lama), device).colours)
    compare.remarks.append(f"LaMa ran on {lama.load(str(stored.lama), str(compare.device)).get_providers()[0]}.")
    assert difference(found.gpu, found.cpu) < 0.05
