"""Dust, which gets one shifted patch for each speck."""

import numpy as np
import pytest

from support import texture
from support.scenes import disc
from texengine import inpaint
from texengine.completion.specks import fill_specks
from texengine.plans.scene import Content, Scene


def shifts(picture, hole, sample=None, seed=0):
    picture = np.where(hole[..., None], 0, picture).astype(np.float32)
    scene = Scene(picture, hole, picture, ~hole if sample is None else sample, content=Content(is_light=True))
    found = fill_specks(scene, np.random.default_rng(seed))
    return found and found.transforms[:, :2, 2].astype(int)


def test_each_speck_takes_a_whole_period_of_a_pattern():
    pattern = np.tile(np.random.default_rng(0).random((19, 23, 3)), (7, 6, 1))
    found = shifts(pattern, disc(pattern.shape, 6, (50, 50)) | disc(pattern.shape, 4, (2, 80)))
    assert len(found) == 2 and (found % (19, 23) == 0).all() and found.any(1).all()


def test_a_blemish_is_not_copied_though_its_surroundings_fit_best():
    picture = 0.5 + np.random.default_rng(0).normal(0, 0.01, (120, 120, 3))
    picture[45:75, 75:105] = picture[45:75, 45:75]
    hole = disc(picture.shape, 6, (60, 60))
    assert shifts(picture, hole).tolist() == [[0, 30]]
    picture[disc(picture.shape, 4, (60, 90))] = 0
    assert shifts(picture, hole).tolist() != [[0, 30]]


def test_a_larger_hole_or_one_with_no_source_nearby_is_left_to_the_patches():
    wall = texture("brick", 160) / 255
    far_corner = np.pad(np.ones((20, 20), bool), [(0, 140)] * 2)
    assert shifts(wall, disc(wall.shape, 6)) is not None
    assert shifts(wall, disc(wall.shape, 12)) is None and shifts(wall, disc(wall.shape, 6), far_corner) is None


@pytest.mark.parametrize("quality", ["draft", "standard"])
def test_a_speck_amid_what_is_avoided_is_filled(quality):
    wall, speck = texture("brick", 160), disc((160, 160), 12)
    blotted = np.where(speck[..., None], np.uint8([255, 0, 255]), wall)
    filled = inpaint(blotted, speck, avoid=disc((160, 160), 40), grow=0, quality=quality)
    assert np.abs(filled[speck].mean(0) - wall.mean((0, 1))).max() < 40
