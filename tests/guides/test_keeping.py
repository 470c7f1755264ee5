"""A rough fill as the guide: what is kept of it, and the detail that it is given."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from support import EXAMPLES, gap, hole, scenes, texture
from support.fills import DRAFT, filled
from texengine import inpaint

CRAG, MASK = texture("crag", 256), hole((256, 256), 64, 64, 128)
LEFT, RIGHT = np.s_[80:176, 76:116], np.s_[80:176, 140:180]


def reduced(picture, factor=4):
    return np.array(Image.fromarray(picture.astype(np.uint8)).reduce(factor))


def grain(picture):
    return np.abs(picture - ndimage.uniform_filter(picture.astype(float), (3, 3, 1))).mean()


def layout_error(result, truth, part):
    return gap(reduced(result[part]), reduced(truth[part]))


@pytest.mark.parametrize("options", [DRAFT, {}])
def test_its_structure_is_kept_and_given_the_photographs_grain(options):
    result, inside = filled(CRAG, MASK, guide=reduced(CRAG), **options), np.s_[64:192, 64:192]
    assert layout_error(result, CRAG, inside) < 1.5 < 10 < layout_error(filled(CRAG, MASK, **DRAFT), CRAG, inside)
    assert grain(result[inside]) == pytest.approx(grain(CRAG[inside]), rel=0.2)
    np.testing.assert_array_equal(result[~MASK], CRAG[~MASK])


def test_a_result_that_was_enlarged_again_gets_grain_too():
    photo = np.array(Image.open(EXAMPLES / "fir.jpg"))[-400:, :400]
    mask, inside = hole((400, 400), 100, 100, 200), np.s_[100:300, 100:300]
    enlarged = Image.fromarray(reduced(photo)).resize((400, 400), Image.Resampling.BICUBIC)
    result = filled(photo, mask, guide=enlarged, **DRAFT)
    assert layout_error(result, photo, inside) < 3 and grain(result[inside]) > 0.75 * grain(photo[inside])


def test_detail_agrees_with_the_structure_under_it():
    """The guide's rings lie where no fill of ours would put them, so our own detail would be a mesh over them."""
    truth, mask = (255 * scenes.rings()).astype(np.uint8), scenes.disc((200, 200), 45)
    wanted = np.where(mask[..., None], np.roll(truth, (14, 22), (0, 1)), truth)
    result, middle = filled(truth, mask, guide=reduced(wanted), **DRAFT), scenes.disc((200, 200), 35)
    enlarged = np.array(Image.fromarray(reduced(wanted)).resize((200, 200), Image.Resampling.BICUBIC))
    assert gap(result[middle], wanted[middle]) < 0.8 * gap(enlarged[middle], wanted[middle])


@pytest.mark.parametrize("flaw", ["blurred", "wrong"])
def test_our_patches_win_the_region_where_it_is_flawed_and_only_that(flaw):
    spoilt, half = CRAG.astype(float), np.s_[64:192, 128:192]
    if flaw == "blurred":
        spoilt[half] = (0.7 * ndimage.gaussian_filter(spoilt, (10, 10, 0)) + 0.3 * spoilt)[half]
    else:
        spoilt[half] = texture("fig", 256)[half]
    result, ours = filled(CRAG, MASK, guide=reduced(spoilt)), filled(CRAG, MASK)
    assert gap(result[RIGHT], ours[RIGHT]) < 1 and layout_error(result, CRAG, LEFT) < 2


def test_a_shifted_level_leaves_no_outline():
    sky = (255 * scenes.graded_sky(256)).astype(np.uint8)
    result = filled(sky, MASK, guide=reduced(sky + 9 * MASK[..., None]), **DRAFT)
    assert abs((result[MASK] - sky[MASK].astype(float)).mean()) < 1


def test_the_fringe_that_a_tight_mask_left_in_it_is_not_kept():
    sky, tight = 255 * scenes.graded_sky(256), scenes.disc((256, 256), 60)
    ring = scenes.disc(tight.shape, 63) & ~tight
    photo = np.where((ring | tight)[..., None], (200, 30, 40), sky).astype(np.uint8)
    result = inpaint(photo, tight, guide=reduced(np.where(tight[..., None], sky, photo)), grow=4, **DRAFT)
    assert np.abs((result - sky)[ring].mean(0)).max() < 3


def test_a_sketch_in_flat_colours_is_never_pasted():
    sketch = np.where(MASK[..., None], np.uint8([200, 40, 160]), CRAG)
    result = filled(CRAG, MASK, guide=sketch, **DRAFT).astype(int)
    assert (result[..., 0] - result[..., 1])[MASK].max() <= (CRAG[..., 0].astype(int) - CRAG[..., 1]).max() + 20
    assert grain(result[64:192, 64:192]) > 0.5 * grain(CRAG)


def test_a_materials_maps_still_agree():
    colour, (twin,) = inpaint(CRAG, MASK, guide=reduced(CRAG), maps=[CRAG.copy()], **DRAFT)
    assert gap(colour, twin) < 0.1


def test_what_is_kept_was_copied_from_nowhere():
    _, origins = inpaint(CRAG, MASK, guide=reduced(CRAG), return_map=True, **DRAFT)
    assert (origins[MASK] == -1).mean() > 0.9
