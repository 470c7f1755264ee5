"""The nodes in a real ComfyUI. The example workflows pass through its own web page on their way to being prompts."""

import copy
import json
import shutil
import subprocess
import time

import numpy as np
import pytest
from PIL import Image

import texengine
from hosts.comfyui_session import PYTHON, host_packages, open_workflow, running, small_inpaint
from hosts.web import browser
from support import EXAMPLES, RELEASED, ROOT, gap, hole, seam, texture
from support.models import models_folder

pytest_plugins = ["hosts.comfyui_session"]
WORKFLOWS = sorted(path.stem for path in (ROOT / "example_workflows").glob("*.json"))
FIRST = sorted(path.stem for path in (RELEASED / "workflows").iterdir())
SAVED = [(path.parts[-3], path.stem) for path in sorted(RELEASED.parent.glob("*/workflows/*.json"))]


@pytest.fixture(scope="module")
def prompts(comfy):
    with browser() as context:
        page = context.new_page()
        opened = {name: open_workflow(page, comfy, name) for name in WORKFLOWS}
        for release, name in SAVED:
            opened[release, name] = open_workflow(page, comfy, name, released(release, f"workflows/{name}"))
        return opened


def released(release, name):
    return json.loads((RELEASED.parent / release / f"{name}.json").read_text())


def changed(prompt, **inputs):
    prompt = copy.deepcopy(prompt)
    next(node for node in prompt.values() if "quality" in node["inputs"])["inputs"].update(inputs)
    return prompt


def quick(comfy, prompt):
    """At draft quality. A transfer is slow even so, and gets smaller copies of its pictures."""
    prompt = changed(prompt, quality="draft")
    if any(node["class_type"] == "TexengineTransfer" for node in prompt.values()):
        for inputs in (node["inputs"] for node in prompt.values() if node["class_type"] == "LoadImage"):
            smaller = Image.open(comfy.base / "input" / inputs["image"]).reduce(3)
            inputs["image"] += ".smaller.png"
            smaller.save(comfy.base / "input" / inputs["image"])
    return prompt


def test_the_inpaint_example_keeps_unmasked_pixels_and_reports_progress(comfy, prompts):
    events = list(comfy.events(prompts["inpaint"]))
    (result,), wall = comfy.images(events), np.array(Image.open(EXAMPLES / "wall.jpg"))
    mask = np.array(Image.open(EXAMPLES / "wall-mask.png"))[..., 3] > 0
    np.testing.assert_array_equal(result[~mask], wall[~mask])
    assert np.ptp(result[mask], axis=1).mean() < 3  # grey bricks in place of red paint
    values = [data["value"] for kind, data in events if kind == "progress"]
    assert len(set(values)) > 5 and values == sorted(values)
    assert sum(kind == "preview" for kind, _ in events) > 1


def test_the_pointing_example_removes_its_boulder_with_the_models_in_comfyuis_folder(comfy, prompts):
    with pytest.raises(AssertionError, match="DETR's weights are not installed.*models/texengine"):
        comfy.run(prompts["point-and-remove"])
    (folder := comfy.base / "models/texengine").parent.mkdir(exist_ok=True)
    folder.symlink_to(models_folder())
    try:
        (result,) = comfy.run(changed(prompts["point-and-remove"], quality="draft"))
    finally:
        folder.unlink()
    photo, boulder = np.array(Image.open(EXAMPLES / "boulder.jpg")), np.s_[520:580, 625:685]
    assert (photo[boulder].min(2) > 130).mean() > 0.1 and (result[boulder].min(2) > 130).mean() < 0.005
    assert gap(result[:450], photo[:450]) < 1.5  # ComfyUI decodes JPEG its own way


def test_the_other_examples_run(comfy, prompts):
    fig, grass = texture("fig", 256), texture("grass", 256)
    Image.fromarray(fig).save(comfy.base / "input/texengine-fig.jpg", "PNG")  # ComfyUI decodes JPEG its own way
    results = {name: comfy.run(quick(comfy, prompts[name]))[0] for name in FIRST if name != "inpaint"}
    assert results["synthesize"].shape == (320, 320, 3) and seam(results["synthesize"]) < 1.3
    assert seam(results["make-seamless"]) < 1.2 < seam(fig)
    np.testing.assert_array_equal(results["extend"][32:288, 64:320], fig)
    assert gap(results["transfer"].mean((0, 1)), grass.mean((0, 1))) < 8


def test_extend_pads_by_sides_or_to_a_size_and_gives_the_mask(comfy, prompts):
    photo = np.tile(texture("fig", 100), (1, 9, 1))
    Image.fromarray(photo).save(comfy.base / "input/strip.png")
    prompt = changed(prompts["extend"], quality="draft", left=8, top=0, right=24, height=120, anchor="bottom")
    prompt["1"]["inputs"]["image"] = "strip.png"
    np.testing.assert_array_equal(comfy.run(prompt)[0][20:, 8:-24], photo)
    prompt["4"] = {"class_type": "MaskToImage", "inputs": {"mask": ["2", 1]}}
    prompt["3"]["inputs"]["images"] = ["4", 0]
    np.testing.assert_array_equal(
        comfy.run(prompt)[0][..., 0] == 0, np.pad(np.ones((100, 900), bool), [(20, 0), (8, 24)])
    )


@pytest.mark.parametrize(("release", "name"), SAVED)
def test_a_released_workflow_opens_whole(prompts, release, name):
    posted, opened = released(release, f"prompts/{name}"), prompts[release, name]
    assert opened.keys() == posted.keys()
    assert all(node["inputs"].items() <= opened[key]["inputs"].items() for key, node in posted.items())


# The later releases' copies of the first examples are the same graphs.
@pytest.mark.parametrize(("release", "name"), [each for each in SAVED if each[0] == "1" or each[1] not in FIRST])
def test_a_released_prompt_gives_the_same_as_its_workflow(comfy, prompts, release, name):
    posted, opened = released(release, f"prompts/{name}"), prompts[release, name]
    first, second = (comfy.run(quick(comfy, prompt))[0] for prompt in (posted, opened))
    np.testing.assert_array_equal(first, second)
    assert first.std() > 10


@pytest.mark.parametrize("release", sorted({release for release, _ in SAVED}))
def test_new_inputs_come_after_the_released_ones(comfy, release):
    nodes = json.loads(comfy.request("/object_info"))
    for name, inputs in released(release, "nodes").items():
        order, optional = nodes[name]["input_order"], inputs.get("optional", [])
        assert order["required"] == inputs["required"] and order.get("optional", [])[: len(optional)] == optional


def test_a_small_rough_fill_is_redrawn_at_full_size(comfy, prompts):
    prompt = copy.deepcopy(prompts["redraw-a-rough-fill"])
    assert prompt["4"]["inputs"]["guide"] == ["3", 0] and prompt["3"]["inputs"]["grow"] == 2
    (guided,), wall = comfy.run(prompt), np.array(Image.open(EXAMPLES / "wall.jpg"))
    del prompt["4"]["inputs"]["guide"]
    (unguided,), changed_pixels = comfy.run(prompt), (guided != wall).any(2)
    assert guided.shape == wall.shape and 0 < changed_pixels.mean() < 0.3 and gap(guided, unguided) > 0.1
    assert np.ptp(guided[changed_pixels], axis=1).mean() < 3


@pytest.mark.parametrize("stored", [{}, {"grow": 0}], ids=["by default", "with a stored 0"])
def test_a_mask_grows_over_its_fringe_unless_the_prompt_says_not_to(comfy, stored):
    prompt = small_inpaint(comfy, hole(), quality="draft", **stored)
    picture = np.array(Image.open(comfy.base / "input/small.png"))
    picture[hole(top=21, left=23, side=20), :3] = 255, 0, 255
    Image.fromarray(picture).save(comfy.base / "input/small.png")
    assert (comfy.run(prompt)[0] == (255, 0, 255)).all(2).sum() == (20**2 - 18**2 if stored else 0)


def test_the_second_output_is_the_mask_that_was_filled(comfy):
    prompt = small_inpaint(comfy, hole(), image=["4", 0], grow=3, device="cpu", quality="draft")
    prompt["4"] = {"class_type": "ImageScaleBy", "inputs": {"image": ["1", 0], "upscale_method": "area", "scale_by": 2}}
    prompt["5"] = {"class_type": "MaskToImage", "inputs": {"mask": ["2", 1]}}
    prompt["6"] = {"class_type": "SaveImage", "inputs": {"images": ["5", 0], "filename_prefix": "mask"}}
    filled, result = sorted(comfy.run(prompt), key=lambda image: len(np.unique(image)))
    np.testing.assert_array_equal(np.flatnonzero(filled[60, :, 0]), np.arange(48 - 4, 84 + 4))
    changed_pixels = (result != texture().repeat(2, 0).repeat(2, 1)).any(2)
    assert not changed_pixels[filled[..., 0] == 0].any() and changed_pixels[filled[..., 0] > 0].mean() > 0.9


def test_automatic_growth_and_an_avoid_mask_reach_the_engine(comfy):
    prompt = small_inpaint(comfy, hole(), grow=-1, avoid=["4", 0], device="cpu", quality="draft")
    prompt["4"] = {"class_type": "GrowMask", "inputs": {"mask": ["1", 1], "expand": 8, "tapered_corners": False}}
    (result,) = comfy.run(prompt)
    options = {"grow": "auto", "quality": "draft", "seed": prompt["2"]["inputs"]["seed"]}
    avoided, plain = (
        texengine.inpaint(texture(), hole(), avoid=avoid, **options) for avoid in (hole(top=14, left=16, side=34), None)
    )
    assert np.abs(1.0 * result - avoided).max() <= 1 < np.abs(1.0 * result - plain).max()


def test_a_batch_is_made_as_one_material(comfy):
    prompt = small_inpaint(comfy, hole(), image=["5", 0], material=True, quality="draft")
    prompt["4"] = {"class_type": "ImageInvert", "inputs": {"image": ["1", 0]}}
    prompt["5"] = {"class_type": "ImageBatch", "inputs": {"image1": ["1", 0], "image2": ["4", 0]}}
    colour, inverse = comfy.run(prompt)
    assert gap(colour[hole()], texture()[hole()]) > 3 and gap(colour, 255 - inverse) < 1.1


def test_a_height_in_the_alpha_is_tiled_at_another_size(comfy):
    packed = np.dstack([texture(), texture("gravel")[..., 0]])
    Image.fromarray(packed).save(comfy.base / "input/packed.png")
    seamless = {"image": ["2", 0], "band": 0, "method": "hybrid", "quality": "draft", "seed": 0}
    prompt = {
        "1": {"class_type": "LoadImage", "inputs": {"image": "packed.png"}},
        "2": {"class_type": "JoinImageWithAlpha", "inputs": {"image": ["1", 0], "alpha": ["1", 1]}},
        "3": {"class_type": "TexengineMakeSeamless", "inputs": seamless | {"width": 128, "height": 128}},
        "4": {"class_type": "SaveImage", "inputs": {"images": ["3", 0], "filename_prefix": "packed"}},
    }
    (result,) = comfy.run(prompt)
    assert result.shape == (128, 128, 4) and seam(result) < 1.2
    assert gap(result[20:-20, 20:-20], texengine.tile(packed, size=128, quality="draft")[20:-20, 20:-20]) < 1


def test_a_batch_of_masks_is_united_and_a_colour_needs_none(comfy):
    photo, masks = texture(), [hole(top=2), hole(top=40)]
    prompt = changed(small_inpaint(comfy, hole()), image=["4", 0], mask=["8", 0], unite_masks=True, quality="draft")
    for number, pixels in enumerate([np.where(hole()[..., None], np.uint8((0, 0, 255)), photo), *masks], 4):
        Image.fromarray(pixels).convert("RGB").save(comfy.base / f"input/{number}.png")
        prompt[str(number)] = {"class_type": "LoadImage", "inputs": {"image": f"{number}.png"}}
    prompt["7"] = {"class_type": "ImageBatch", "inputs": {"image1": ["5", 0], "image2": ["6", 0]}}
    prompt["8"] = {"class_type": "ImageToMask", "inputs": {"image": ["7", 0], "channel": "red"}}
    (result,) = comfy.run(changed(prompt, image=["1", 0]))
    assert np.abs(1.0 * result - texengine.inpaint(photo, masks, quality="draft")).max() <= 1
    (result,) = comfy.run(changed(prompt, mask=["4", 1], unite_masks=False, mask_colour="blue"))
    assert np.abs(1.0 * result - texengine.inpaint(photo, hole(), quality="draft")).max() <= 1


def test_a_steady_batch_does_not_flicker(comfy):
    prompt = small_inpaint(comfy, hole(), image=["5", 0], quality="draft")
    noisy = (texture() + np.random.default_rng(0).normal(0, 2, (64, 64, 3))).clip(0, 255).astype(np.uint8)
    Image.fromarray(noisy).save(comfy.base / "input/noisy.png")
    prompt["4"] = {"class_type": "LoadImage", "inputs": {"image": "noisy.png"}}
    prompt["5"] = {"class_type": "ImageBatch", "inputs": {"image1": ["1", 0], "image2": ["4", 0]}}
    steady, loose = (gap(*(each[hole()] for each in comfy.run(changed(prompt, steady=on)))) for on in (True, False))
    assert steady < 3.4 < loose


def test_an_interrupt_stops_the_work_and_the_next_prompt_succeeds(comfy, prompts):
    asked = None
    for kind, data in comfy.events(changed(prompts["synthesize"], quality="best")):
        if kind == "progress" and data["value"] > 50 and not asked:
            comfy.request("/interrupt", {})
            asked = time.monotonic()
    assert kind == "execution_interrupted" and time.monotonic() - asked < 2
    (result,) = comfy.run(small_inpaint(comfy, hole(), seed=2**64 - 1))
    assert np.abs(result - texengine.inpaint(texture(), hole(), seed=2**64 - 1).astype(int)).max() <= 1


def test_one_mask_serves_a_batch_and_settings_reach_the_engine(comfy):
    prompt = small_inpaint(comfy, hole(), image=["4", 0], settings=["5", 0], method="neural")
    settings = {"loss": "gram", "scales": 0, "iterations": 3, "patch_size": 0}
    prompt["4"] = {"class_type": "RepeatImageBatch", "inputs": {"image": ["1", 0], "amount": 2}}
    prompt["5"] = {"class_type": "TexengineSettings", "inputs": settings}
    for seed, result in zip((0, 1), comfy.run(prompt), strict=True):
        expected = texengine.inpaint(texture(), hole(), method="neural", loss="gram", scales=0, iterations=3, seed=seed)
        assert gap(result[hole()], expected[hole()]) < 1


def test_an_unpainted_image_asks_for_a_mask(comfy, prompts):
    prompt = copy.deepcopy(prompts["inpaint"])
    prompt["1"]["inputs"]["image"] = "texengine-fig.jpg"
    *_, (kind, data) = comfy.events(prompt)
    assert kind == "execution_error" and "MaskEditor" in data["exception_message"]


def test_memory_does_not_grow_over_twenty_prompts(comfy):
    sizes = []
    for seed in range(23):
        comfy.run(small_inpaint(comfy, hole(), seed=seed))
        sizes.append(comfy.process.memory_info().rss)
    assert min(sizes[-3:]) - max(sizes[:3]) < 40e6


def test_each_node_has_a_help_page(comfy):
    nodes = [name for name in json.loads(comfy.request("/object_info")) if name.startswith("Texengine")]
    assert len(nodes) == 7
    for name in nodes:
        assert comfy.request(f"/extensions/texengine/docs/{name}.md").startswith(b"# ")


def test_a_clone_in_custom_nodes_works(tmp_path):
    clone = tmp_path / "custom_nodes" / "ComfyUI-texengine.git"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*"))
    before = host_packages()
    subprocess.run([PYTHON, "-m", "pip", "install", "-q", "-r", clone / "requirements.txt"], check=True)
    assert host_packages() == before
    with running(tmp_path) as comfy:
        (result,) = comfy.run(small_inpaint(comfy, hole()))
    np.testing.assert_array_equal((result != texture()).any(2) & ~hole(), False)
    assert gap(result[hole()], texture()[hole()]) > 3
