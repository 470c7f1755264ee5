"""What a tight mask leaves of its object, and growing the mask over that."""

import re
import warnings

import numpy as np
import pytest
from scipy import ndimage

from support import gap, hole, removals, texture
from support.removals import Removal
from support.scenes import clouds, disc
from texengine import Steady, TexengineWarning, inpaint
from texengine.masks.reading import Selection
from texengine.picture.conversion import as_picture
from texengine.tasks.fill.preparation import prepare_mask

DRAFT = {"quality": "draft"}
TIGHT, BRUSHED = Removal(removals.tight), Removal(removals.fan)


def grown(photo, mask, **options):
    return prepare_mask(as_picture(photo), mask, **options)[1].coverage


def with_thing(photo, share, colour=(255, 0, 255)):
    return np.rint(photo + share[..., None] * np.subtract(colour, photo)).astype(np.uint8)


def edge_error(result, removal):
    """In levels, along the object's edge."""
    return np.quantile(np.abs(result - removal.truth).max(2)[np.abs(removal.object) < 2], 0.9)


def test_with_no_growth_a_fringe_is_kept_as_it_is_and_a_note_says_how_far_to_grow():
    with pytest.warns(TexengineWarning, match="--grow auto") as said:
        result = inpaint(TIGHT.photo, TIGHT.mask, grow=0, **DRAFT)
    np.testing.assert_array_equal(result[~TIGHT.mask], TIGHT.photo[~TIGHT.mask])
    advised = int(re.search(r"by (\d+) pixels", str(said[0].message))[1])
    grown = inpaint(TIGHT.photo, TIGHT.mask, grow=advised, **DRAFT)
    assert advised <= 6 and edge_error(grown, TIGHT) < 15 < edge_error(result, TIGHT)


def test_the_default_takes_the_fringe_and_no_more():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = inpaint(TIGHT.photo, TIGHT.mask, **DRAFT)
    assert edge_error(result, TIGHT) < 15
    np.testing.assert_array_equal(result[TIGHT.object < -7], TIGHT.photo[TIGHT.object < -7])


def test_a_mask_with_a_margin_gets_no_note_and_does_not_grow():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        plain, auto = (grown(BRUSHED.photo, BRUSHED.mask, grow=by) for by in (0, "auto"))
    np.testing.assert_array_equal(plain > 0, BRUSHED.mask)
    np.testing.assert_array_equal(auto, plain)


@pytest.mark.parametrize("sliver", [np.s_[60:100, 78:81], np.s_[55:105, :2]], ids=["inside", "at the border"])
def test_a_sliver_of_the_object_is_not_continued_and_auto_covers_it(sliver):
    truth = (np.array([90, 130, 190]) + 3 * clouds((160, 200), 1)[..., None]).astype(np.uint8)
    photo, mask = truth.copy(), np.zeros((160, 200), bool)
    mask[45:115, :120] = True
    photo[sliver], mask[sliver] = (200, 40, 30), False
    with pytest.warns(TexengineWarning, match="--grow auto"):
        result = inpaint(photo, mask, grow=0, **DRAFT)
    assert np.abs(1.0 * result - truth)[mask].max() < 25 and (result[sliver] == photo[sliver]).all()
    assert np.abs(1.0 * inpaint(photo, mask, **DRAFT) - truth).max() < 25


def test_background_that_shows_through_the_object_is_kept():
    photo, mask = texture("grass", 160), disc((160, 160), 50)
    mask[60:100, 77:83] = False
    result = inpaint(photo, mask, **DRAFT)
    np.testing.assert_array_equal(result[~mask], photo[~mask])
    assert gap(result[mask], photo[mask]) > 5


GRASS, DISC = texture("grass", 160), disc((160, 160), 30).astype(np.float32)


def is_purple(image):
    return image[..., 2].astype(int) - image[..., 1] > 12


@pytest.mark.parametrize("blur", [0.5, 1, 3], ids=["antialiased", "soft", "feathered"])
@pytest.mark.parametrize(
    "given", [Selection, lambda levels: np.rint(255 * levels).astype(np.uint8)], ids=["host", "file"]
)
def test_a_soft_mask_on_a_things_outline_leaves_no_ring(blur, given):
    photo, mask = with_thing(GRASS, ndimage.gaussian_filter(DISC, 0.8)), given(ndimage.gaussian_filter(DISC, blur))
    assert is_purple(inpaint(photo, mask, grow=0, **DRAFT)).sum() > 50
    assert is_purple(inpaint(photo, mask, **DRAFT)).sum() <= is_purple(GRASS).sum()


def test_a_feather_stays_soft_when_it_grows_and_as_it_is_when_it_has_a_margin():
    feather = ndimage.gaussian_filter(DISC, 3)
    coverage = grown(with_thing(GRASS, ndimage.gaussian_filter(DISC, 0.8)), Selection(feather))
    assert (coverage >= feather).all() and np.abs(np.diff(coverage)).max() < 0.2
    np.testing.assert_array_equal(grown(with_thing(GRASS, disc((160, 160), 18)), Selection(feather)), feather)


def dust(shape):
    specks = np.zeros(shape[:2], bool)
    specks[20:-20:40, 20:-20:40] = True
    return ndimage.binary_dilation(specks, iterations=3)


def test_specks_that_a_lens_has_spread_are_covered():
    photo = texture("grass", 256)
    share = ndimage.gaussian_filter(1.0 * dust(photo.shape), 1)
    covered = grown(with_thing(photo, share, (250, 250, 250)), dust(photo.shape)) > 0
    assert covered[share > 0.1].mean() > 0.99


def test_among_many_specks_one_on_a_spot_of_the_scene_does_not_grow():
    photo, mask = texture("grass", 256), dust((256, 256))
    one = mask & hole(mask.shape, 90, 90, 20)
    spotted = with_thing(photo, ndimage.gaussian_filter(1.0 * one, 1), (250, 250, 250))
    assert (grown(spotted, one) > 0).sum() > one.sum()
    np.testing.assert_array_equal(grown(spotted, mask) > 0, mask)


def test_a_fringe_that_appears_in_a_later_frame_is_covered():
    steady, later = Steady(), with_thing(GRASS, ndimage.gaussian_filter(DISC, 1))
    results = [inpaint(frame, DISC > 0, steady=steady, **DRAFT) for frame in (GRASS, later)]
    assert np.array_equal(results[0][DISC == 0], GRASS[DISC == 0])
    assert is_purple(results[1]).sum() <= is_purple(GRASS).sum()
