"""A fill takes nothing from outside its sample."""

import numpy as np
import pytest

from support import gap, hole, texture
from support.scenes import disc
from texengine import inpaint


@pytest.mark.parametrize("gutter", [(0, 0, 0), (255, 0, 255)])
def test_an_atlass_gutter_and_next_island_stay_out_of_a_face(gutter):
    island, face = disc((128, 128), 50), hole((128, 128), 75, 44, 40)
    atlas = np.where(island[..., None], texture("grass", 128), np.uint8(gutter))
    atlas[120:] = texture("brick", 8, 128) // 2 + np.uint8((120, 0, 0))
    sample, face = island.copy(), face & island
    sample[120:] = True
    filled = inpaint(atlas, face, sample=sample, quality="draft")[face].astype(int)
    assert (np.abs(filled - gutter).max(1) < 24).mean() < 0.01
    assert gap(filled[-100:].mean(0), atlas[island].mean(0)) < 15


def test_a_sample_in_another_light_is_still_blended_with_the_rim():
    photo, sample, mask = texture("grass", 128).copy(), np.zeros((128, 128), bool), hole((128, 128), 50, 84, 24)
    photo[:, 56:] //= 3
    sample[:, :50] = True
    filled = inpaint(photo, mask, sample=sample, quality="draft")
    assert gap(filled[mask].mean(0), photo[mask].mean(0)) < 10


def test_a_rim_that_is_like_the_sample_is_continued():
    stripes = np.tile(np.uint8([40] * 6 + [200] * 6), (96, 8))
    sample, mask = np.indices((96, 96))[0] < 40, hole((96, 96), 50, 30, 30)
    np.testing.assert_array_equal(inpaint(stripes * ~mask, mask, sample=sample, quality="draft"), stripes)
