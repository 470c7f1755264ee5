"""Fills of drawn scenes, against the right answer. Errors are in 8-bit levels."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from support import gap, hole, scenes, texture
from support.fills import DRAFT, error, filled
from support.scenes import clouds, disc, is_sky
from texengine import extend, inpaint


def blurred(image, sigma):
    return ndimage.gaussian_filter(image, (sigma, sigma, 0))


@pytest.mark.parametrize(("side", "options"), [(200, {}), (900, DRAFT)])
def test_a_graded_sky_keeps_its_gradient_and_its_grain(side, options):
    truth, mask = scenes.graded_sky(side), disc((side, side), side / 4)
    result = filled(truth, mask, **options)
    assert 255 * np.abs(blurred(result - truth, side / 40)).max() < 3
    grains = [(image - blurred(image, 1))[mask].std() for image in (result, truth)]
    assert grains[0] / grains[1] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("options", [DRAFT, {}])
def test_a_pole_and_a_horizon_run_straight_through(options):
    truth, mask = scenes.pole_and_horizon(), disc((256, 256), 38, (75, 105)) | disc((256, 256), 38, (165, 195))
    wrong = np.abs(filled(truth, mask, **options) - truth).max(2) > 0.25
    assert wrong[mask].mean() < 0.005


def test_curves_are_continued_by_sources_that_are_turned_to_fit():
    assert error(scenes.rings(), disc((200, 200), 50), **DRAFT) < 5.5


@pytest.mark.parametrize("width", [1, 2, 5])
def test_screentone_continues_across_a_scratch(width):
    rows, columns = np.indices((128, 128))
    assert error(scenes.screentone(128), abs(rows - 20 - 0.6 * columns - 0.01) < width / 2) < 2


def test_curves_and_fine_screentone_run_through_a_hole():
    assert error(scenes.rings(), disc((200, 200), 30), **DRAFT) < 8
    assert error(scenes.screentone(900, period=5), disc((900, 900), 260), **DRAFT) < 5


def test_a_glow_in_the_sky_goes_on_through_a_wide_hole():
    rows, columns = np.indices((480, 640)) / 480
    glow = np.exp(-2.5 * (np.square(columns - 0.9) + np.square(rows - 0.8)))[..., None]
    truth = ((60, 110, 200) + glow * (150, 110, 30) + np.random.default_rng(0).normal(0, 1, (480, 640, 3))) / 255
    assert 255 * np.abs(blurred(filled(truth, disc(truth.shape, 150), **DRAFT) - truth, 8)).max() < 2.5


def test_a_busy_picture_is_covered_by_patches_and_never_by_a_blur():
    """Every real match costs much here, and a site's own place, which has nothing to copy, would cost less."""
    blocks = np.random.default_rng(0).integers(0, 2, (70, 70, 3)).repeat(3, 0).repeat(3, 1)
    truth, mask = blurred(blocks.astype(np.float32), 0.6), disc((210, 210), 40)
    result = filled(truth, mask, **DRAFT)
    contrast = ndimage.uniform_filter(np.abs(result - blurred(result, 2)).mean(2), 9)
    assert contrast[mask].min() > 0.4 * np.median(contrast[~mask])


@pytest.mark.parametrize(("rock", "options"), [(0, {}), (0, DRAFT), (30, DRAFT)])
def test_a_narrow_strip_of_sky_is_extended_as_sky_with_its_grain(rock, options):
    truth = texture("crag", 256)[:164] / np.float32(255)
    truth[:14, rock:] = sky = (0.3, 0.5, 0.75) + 0.006 * clouds((14, 256 - rock), 0.4)[..., None]
    new = extend(truth, ("100%", 244), anchor="bottom", **options)[:80, 2 * rock :]
    assert (np.abs(new - sky.mean((0, 1))).max(2) < 0.05).mean() > 0.98 and np.diff(new, axis=1).std() > 0.005


def test_bricks_that_the_edge_cuts_are_extended_as_a_wall_and_not_as_a_plain_surface():
    scrap = texture("brick", 208)[48:, 48:]
    result = extend(scrap, 256)
    assert all(part.std() > 0.6 * scrap.std() for part in (result[:40], result[-40:, :100]))


def test_a_fringe_of_colour_along_the_rim_does_not_tint_the_fill():
    truth = np.float32([0.7, 0.35, 0.25]) + 0.02 * clouds((200, 200), 2)[..., None]
    truth[[79, 120]] += np.float32([0, -0.04, 0.04])
    mask = np.zeros((200, 200), bool)
    mask[80:120] = True
    tint = (filled(truth, mask, **DRAFT) - truth)[85:115].mean((0, 1))
    assert tint[2] - tint[1] < 0.04  # of the fringe's 0.08


@pytest.mark.parametrize("options", [DRAFT, {}])
def test_sky_stays_above_and_ground_below_when_half_is_missing(options):
    truth = scenes.landscape()
    result = extend(truth[:, :120], (240, 160), anchor="left", **options)
    assert (is_sky(result) == is_sky(truth))[:, 120:].mean() > 0.97


def test_extending_upward_adds_sky_and_downward_ground():
    sky = is_sky(extend(scenes.landscape(), (240, 400), **DRAFT))
    assert sky[:195].mean() > 0.99 and sky[205:].mean() < 0.01


def test_a_tight_mask_leaves_no_ghost_and_growing_it_takes_the_fringe_too():
    sky = scenes.graded_sky(160, grain=0.004)
    shadow = ndimage.gaussian_filter(disc(sky.shape, 30).astype(np.float32), 1.2)[..., None]
    photo, tight = sky * (1 - 0.9 * shadow), disc(sky.shape, 30)
    kept, gone = (inpaint(photo, tight, grow=grow, **DRAFT) for grow in (0, 4))
    fringe = disc(sky.shape, 31.5) & ~tight
    assert all(255 * gap(result[tight], sky[tight]) < 3 for result in (kept, gone))
    assert 255 * gap(gone[fringe], sky[fringe]) < 3 and 255 * gap(kept[fringe], sky[fringe]) > 10
    np.testing.assert_array_equal(gone[~disc(sky.shape, 34.5)], photo[~disc(sky.shape, 34.5)])


def test_a_soft_mask_stays_soft_as_it_grows():
    image, mask = texture(), hole()
    soft, hard = (inpaint(image, mask * level, grow=3, **DRAFT) for level in (0.25, 1.0))
    assert gap(hard[mask], image[mask]) > 4
    assert np.abs(soft - (0.75 * image + 0.25 * hard)).max() <= 0.51


@pytest.mark.parametrize("source", ["sample", "exemplar"])
def test_a_scratch_is_filled_from_the_sample_or_the_exemplar_too(source):
    rough = 0.5 + 0.1 * np.dstack([clouds((96, 96), 0.5)] * 3)
    image, mask, right = np.hstack([np.full_like(rough, 0.5), rough]), *np.zeros((2, 96, 192), bool)
    mask[10:86, 30:32], right[:, 96:] = True, True
    assert inpaint(image, mask)[mask].std() < 0.005
    assert inpaint(image, mask, **{source: {"sample": right, "exemplar": rough}[source]})[mask].std() > 0.02


def test_alpha_and_black_ink_follow_the_colour():
    tone = scenes.screentone(96, 12)[..., 0] > 0.5
    mask = hole(tone.shape, 30, 30, 30)
    for mode, first, second in [
        ("RGBA", (200, 90, 40, 255), (20, 30, 90, 160)),
        ("CMYK", (0, 60, 90, 10), (90, 40, 0, 240)),
    ]:
        truth = scenes.either(tone, first, second).astype(np.uint8)
        truth[..., 1] += np.arange(96, dtype=np.uint8) % 12  # shaded, or it would be copied as pixel art is
        image = Image.frombytes(mode, (96, 96), (truth * ~mask[..., None]).tobytes())
        assert gap(np.array(inpaint(image, mask, **DRAFT))[mask], truth[mask]) < 0.5
