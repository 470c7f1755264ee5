"""The nodes' handling of tensors, with a stand-in for ComfyUI. tests/hosts has the real one."""

import importlib.util
import re
import sys
from unittest.mock import MagicMock

import pytest
import torch
from scipy import ndimage

from support import ROOT, hole, texture
from texengine.methods import SYNTHESIS_METHODS
from texengine.recipes import LOSSES
from texengine.weights.published import KERAS_VGG19

IMAGES = torch.stack([torch.tensor(texture(name) / 255).float() for name in ("fig", "grass")])
MASK = torch.tensor(hole()).float()


@pytest.fixture(scope="module")
def nodes():
    spec = importlib.util.spec_from_file_location("pack", ROOT / "__init__.py")
    sys.modules["pack"] = pack = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(pack)
    return pack.NODE_CLASS_MAPPINGS


@pytest.fixture
def inpaint(nodes, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "folder_paths", MagicMock(models_dir=tmp_path, folder_names_and_paths={}))
    monkeypatch.setitem(sys.modules, "server", MagicMock())
    monkeypatch.setitem(
        sys.modules, "comfy", MagicMock(**{"model_management.get_torch_device": lambda: torch.device("cpu")})
    )
    options = {"method": "hybrid", "quality": "draft", "seed": 0}
    return lambda image, mask: nodes["TexengineInpaint"]().run(image=image, mask=mask, **options)[0]


@pytest.mark.parametrize("image", [IMAGES, IMAGES.half(), torch.cat([IMAGES, torch.ones(2, 64, 64, 1)], 3)])
@pytest.mark.parametrize("mask", [MASK, MASK[None].half(), torch.stack([MASK, MASK.T / 2])])
def test_batches_channels_and_precisions(inpaint, image, mask):
    result = inpaint(image, mask)
    assert result.shape == image.shape and result.dtype == image.dtype
    changed, selected = (result != image).any(3), mask.expand(2, 64, 64) > 0
    assert not changed[~selected].any() and changed[selected].float().mean() > 0.9


@pytest.mark.parametrize("level", [0, 1 / 255])
def test_an_empty_mask_passes_its_image_through(inpaint, level):
    result = inpaint(IMAGES, torch.stack([MASK, 0 * MASK + level]))
    assert torch.equal(result[1], IMAGES[1]) and not torch.equal(result[0], IMAGES[0])


@pytest.mark.parametrize("name", ["TexengineMakeSeamless", "TexengineSynthesize"])
def test_a_batch_is_one_material_if_asked(nodes, inpaint, name):
    size = {"exemplar": (pair := torch.stack([IMAGES[0], 1 - IMAGES[0]])), "width": 80, "height": 70}
    inputs = size if name == "TexengineSynthesize" else {"image": pair}
    (result,) = nodes[name]().run(**inputs, material=True, quality="draft", seed=0)
    assert len(result) == 2 and torch.allclose(result[0], 1 - result[1], atol=0.01)
    assert not torch.equal(result, pair)


def test_unequal_batches_are_explained(inpaint):
    with pytest.raises(ValueError, match="2 in image, 3 in mask"):
        inpaint(IMAGES, MASK.expand(3, 64, 64))


def test_every_input_has_a_tooltip(nodes):
    groups = [group for node in nodes.values() for group in node.INPUT_TYPES().values()]
    assert groups and all(details["tooltip"] for group in groups for _, details in group.values())


def test_the_help_pages_are_current_and_name_every_input_method_and_loss(nodes):
    help_pages = importlib.import_module("pack.comfy_nodes.help_pages")
    pages = {name: (ROOT / f"comfy_nodes/web/docs/{name}.md").read_text() for name in nodes}
    assert pages == {name: help_pages.page(name) for name in nodes}, "run `make help-pages`"
    for name, node in nodes.items():
        assert all(f"`{key}`" in pages[name] for group in node.INPUT_TYPES().values() for key in group)
    assert all(f"`{method}`" in pages["TexengineSynthesize"] for method in SYNTHESIS_METHODS)
    assert all(f"`{loss}`" in pages["TexengineSettings"] for loss in LOSSES)


def test_an_error_names_widgets_and_not_flags(inpaint):
    with pytest.raises(ValueError, match=r"or place it unscaled with mask_anchor\.$"):
        inpaint(IMAGES, MASK[:40])


def test_a_note_gives_the_whole_growth_that_is_needed(nodes, inpaint):
    spot = hole((128, 128), 40, 40, 48)
    soft = ndimage.gaussian_filter(1.0 * spot, 2)[..., None]
    image = torch.tensor(soft * (1, 0, 1) + (1 - soft) * texture("grass", 128) / 255).float()
    inputs = {"image": image[None], "mask": torch.tensor(spot).float(), "quality": "draft", "seed": 0}
    node = nodes["TexengineInpaint"]()
    (note,) = node.run(**inputs, grow=2)["ui"]["texengine_notes"]
    advised = int(re.search(r"set grow to (\d+), or to -1 for automatic\.$", note)[1])
    assert isinstance(node.run(**inputs, grow=advised), tuple)  # without a note


def test_a_missing_requirement_gets_its_command_in_a_note_and_in_an_error(nodes, inpaint, monkeypatch, tmp_path):
    requirements = importlib.import_module("pack.comfy_nodes.requirements")
    (file := tmp_path / "requirements.txt").write_text("# A comment\nnumpy>=1\nscipy>=999\nno-such-package\n")
    monkeypatch.setattr(requirements, "FILE", file)
    monkeypatch.setattr(requirements, "advice", requirements.advice.__wrapped__)
    advice = f"lacks scipy, no-such-package, .*{re.escape(sys.executable)}. -m pip install -r .{re.escape(str(file))}"
    inputs = {"image": IMAGES[:1], "mask": MASK, "quality": "draft", "seed": 0}
    assert re.search(advice, nodes["TexengineInpaint"]().run(**inputs)["ui"]["texengine_notes"][0])
    monkeypatch.setitem(sys.modules, "pack.texengine.methods.guided", None)
    with pytest.raises(ValueError, match=advice):
        nodes["TexengineInpaint"]().run(**inputs)


def test_weights_are_found_among_comfyuis_models_wherever_it_keeps_them(nodes, inpaint, tmp_path):
    find = importlib.import_module("pack.comfy_nodes.models").find_weights
    sys.modules["folder_paths"].folder_names_and_paths["texengine"] = [tmp_path / "extra"], set()
    assert find() == "auto"
    for name in (KERAS_VGG19.name, "extra/vgg19.pth", "texengine/vgg19.safetensors"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
        assert find() == str(tmp_path / name)


def test_comfyui_gets_the_out_of_memory_error_of_its_own_device(nodes, inpaint, monkeypatch):
    attempts = []

    def convolve(*arguments, **options):
        attempts.append(arguments)
        raise torch.cuda.OutOfMemoryError("CUDA out of memory")

    sys.modules["comfy"].model_management.get_torch_device = lambda: torch.device("cpu", 1)  # stands in for a GPU
    monkeypatch.setattr(torch.nn.functional, "conv2d", convolve)
    with pytest.raises(torch.cuda.OutOfMemoryError):
        nodes["TexengineInpaint"]().run(image=IMAGES[:1], mask=MASK, method="neural", quality="draft", seed=0)
    assert len(attempts) == 1
