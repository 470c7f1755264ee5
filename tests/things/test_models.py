"""The real detector and SAM, on photographs."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import skimage.data
import torch
from PIL import Image, ImageDraw

import texengine
from support import EXAMPLES, hole
from support.models import models_folder
from texengine import TexengineError, TexengineWarning
from texengine.tasks.select import LATEST
from texengine.things import recogniser
from texengine.things.kinds import KINDS
from texengine.things.networks import load_detector
from texengine.weights.published import DETR, SAM

pytestmark = pytest.mark.slow
DOGS = np.array(Image.open(EXAMPLES / "dogs.jpg"))
UPPER, LOWER = np.s_[100:210, 170:270], np.s_[330:440, 280:370]  # well within each dog's head
ON_UPPER, ON_LOWER = (220, 130), (320, 360)


def drawn(draw):
    mask = Image.new("1", (640, 640))
    draw(ImageDraw.Draw(mask))
    return np.array(mask)


def is_only_the_upper_dog(mask):
    return mask[UPPER].all() and mask[230:250, 270:290].all() and not mask[300:].any() and mask.sum() < 32_000


def test_each_way_of_pointing_takes_the_whole_dog_from_one_encoding(models, monkeypatch):
    monkeypatch.setattr(LATEST, "_kept", {})  # another test may have shown it this picture
    encodings, segmenter = [], recogniser.Segmenter
    monkeypatch.setattr(recogniser, "Segmenter", lambda *arguments: encodings.append(1) or segmenter(*arguments))
    prompts = {
        "its nose": {"at": (248, 172)},
        "a loose box": {"box": (120, 50, 325, 295)},
        "an open loop": {"snap": drawn(lambda pen: pen.arc((110, 40, 340, 300), 10, 350, 1, 4))},
        "a stroke": {"snap": drawn(lambda pen: pen.line((170, 150, 280, 160), 1, 8))},
        "all but one": {"things": "animals", "not_at": ON_LOWER},
    }
    wrong = [name for name, prompt in prompts.items() if not is_only_the_upper_dog(texengine.select(DOGS, **prompt))]
    assert not wrong and len(encodings) == 1
    for both in (texengine.select(DOGS, at=[ON_UPPER, ON_LOWER]), texengine.select(DOGS, things="dog")):
        assert both[UPPER].all() and both[LOWER].all()
    with pytest.raises(TexengineError, match="No thing of that kind was found.*dog"):
        texengine.select(DOGS, things="people")


def test_a_click_on_a_badge_takes_its_wearer_with_her_hair_and_a_second_leaves_a_part_out(models):
    photo, hair = Image.fromarray(skimage.data.astronaut()), np.s_[25:60, 200:250]
    mask = texengine.select(photo, at=(170, 385))
    assert mask.mode == "L" and np.array(mask)[hair].all() and not np.array(mask)[:200, 330:].any()
    less = np.array(texengine.select(photo, at=(170, 385), not_at=(225, 40)))
    assert less[300:450, 80:200].all() and less[hair].mean() < 0.1


def test_a_small_thing_in_a_large_photograph_gets_a_fine_outline(models):
    photo = np.array(Image.open(EXAMPLES / "boulder.jpg"))
    large = np.pad(photo[420:, 50:550], ((0, 4000 - 247), (0, 5500), (0, 0)), "symmetric")
    large[2000:2160, 3000:3170] = photo[490:650, 570:740]
    mask = texengine.select(large, at=(3080, 2065), shadow=False)
    assert mask[2045:2090, 3060:3105].all() and mask.sum() < 8000  # the stone has about 5,000 pixels


def test_the_fill_copies_no_dog_unless_the_hole_is_on_one(models):
    def share_from_dog(mask, **options):
        _, origins = texengine.inpaint(photo, mask, return_map=True, **options)
        return is_dog[tuple(origins[mask].T)].mean()

    photo = DOGS[260:560, 200:500].copy()
    is_dog = (photo[..., 0].astype(int) - photo[..., 2] > 25) & drawn(lambda pen: pen.ellipse((75, 50, 205, 215), 1))[
        :300, :300
    ]
    beside, on = hole((300, 300), 60, 185, 70), hole((300, 300), 60, 105, 40)
    with_dog = np.mean([share_from_dog(beside, avoid_things=False, seed=seed) for seed in range(4)])
    assert max(share_from_dog(beside, seed=seed) for seed in range(4)) < 0.003 < 0.05 < with_dog
    assert np.mean([share_from_dog(on, seed=seed) for seed in range(4)]) > 0.6


def test_the_commands_write_masks_for_a_folder_and_remove_by_a_click(run, models):
    Path("photos").mkdir()
    shutil.copy(EXAMPLES / "dogs.jpg", "photos")
    shutil.copy(EXAMPLES / "brick.jpg", "photos")
    status, said = run("select photos --things animals -o masks")
    assert status == 0 and "1 of 2 done, 1 skipped" in said and "Loading" not in said and "UNEXPECTED" not in said
    assert np.array(Image.open("masks/dogs_mask.png"))[LOWER].all() and len(list(Path("masks").iterdir())) == 1
    assert run("inpaint photos/dogs.jpg --at 220,130 --quality draft -o out.png")[0] == 0
    changed = (np.array(Image.open("out.png")) != DOGS).any(2)
    assert changed[UPPER].mean() > 0.99 and not changed[LOWER].any()


def test_our_kinds_are_the_detectors(models):
    assert set(load_detector(models_folder() / DETR.name, torch.device("cpu")).config.id2label.values()) >= KINDS


def test_a_model_comes_from_the_hub_with_progress_and_a_damaged_one_is_named(run, tmp_path, monkeypatch):
    shutil.copytree(models_folder() / DETR.name, tmp_path / "cache" / DETR.name)
    monkeypatch.setenv("TEXENGINE_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("TEXENGINE_OFFLINE")
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path / "hub"))  # or it may copy from there
    (DETR.path / "model.safetensors").write_bytes(b"cut short")
    reports = []
    with pytest.warns(TexengineWarning, match="156 MB from Meta"), pytest.raises(TexengineError, match="damaged; run"):
        texengine.select(DOGS, things="dog", progress=reports.append)
    assert len({each.fraction for each in reports if "downloading" in each.stage}) > 2
    status, said = run("doctor --dir none")
    assert status == 1 and f"sound, in {SAM.path}" in said and f"{DETR.path} are damaged" in said
    assert run("install weights detr")[0] == run("doctor --dir none")[0] == 0
    assert run("install weights --uninstall")[0] == 0 and not list(SAM.path.parent.iterdir())
