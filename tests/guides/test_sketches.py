"""Fills that follow a sketch."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from support import hole, removals, scenes, texture
from support.fills import DRAFT, filled
from support.removals import Removal
from support.scenes import disc, is_sky
from texengine import TexengineError, inpaint


@pytest.mark.parametrize("options", [DRAFT, {}, {"method": "neural", "quality": "draft"}])
@pytest.mark.slow
def test_a_small_guide_sets_the_layout_and_the_photograph_the_texture(options):
    truth, mask = scenes.landscape(), hole((160, 240), 25, 75, 90)
    hill = disc(mask.shape, 36, (80, 120))
    wanted = is_sky(truth) & ~hill
    guide = Image.fromarray(scenes.either(wanted, (130, 170, 240), (80, 110, 50)).astype(np.uint8)).resize((60, 40))
    result = filled(truth, mask, guide=guide, **options)
    assert (is_sky(result) == wanted)[mask].mean() > 0.88 > (is_sky(truth) == wanted)[mask].mean()
    roughness = [
        np.abs(np.diff(image[rows, 105:135], axis=1)).mean()
        for image, rows in [(result, np.s_[60:78]), (truth, np.s_[130:])]
    ]
    assert roughness[0] > 0.7 * roughness[1]


def test_a_guide_counts_only_where_it_is_opaque():
    truth, mask = scenes.landscape(), hole((160, 240), 25, 75, 90)
    guide = np.zeros((160, 240, 4), np.float32)
    guide[..., :3], guide[100:, :, 3] = (0.35, 0.4, 0.2), 1
    assert (is_sky(filled(truth, mask, guide=guide, **DRAFT)) == is_sky(truth))[mask].mean() > 0.97


@pytest.mark.parametrize("options", [DRAFT, {}])
@pytest.mark.slow
def test_a_guide_is_followed_to_its_edges_against_the_horizon(options):
    removal = Removal(Removal.horizon)
    tower = np.minimum.reduce([32 - np.abs(removal.across), 45 + removal.down, 25 - removal.down])
    removal.paint(tower, removal.truth[-20:].mean((0, 1)))
    removal.truth = ndimage.gaussian_filter(removal.scene, removals.LENS)
    guide = Image.fromarray(removal.truth.astype(np.uint8)).reduce(2)
    assert removal.wrong(inpaint(removal.photo, removal.mask, guide=guide, **options)) < 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"guide": np.zeros((20, 40, 3))}, "40x20 but its image is 64x64; give it the same proportions"),
        ({"guide": np.zeros((32, 32, 4))}, "wholly transparent"),
        ({"grow": -1}, "whole number from 0"),
    ],
)
def test_a_bad_guide_or_growth_is_explained(arguments, message):
    with pytest.raises(TexengineError, match=message):
        inpaint(texture(), hole(), **arguments)
