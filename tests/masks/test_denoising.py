"""Masks that were measured, and so have a noisy background."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import tifffile

from support import gap
from support.masks import LANDSCAPE, NOISE, near, selected_pixels
from texengine import TexengineError, TexengineWarning, inpaint
from texengine.masks.selection import select_coverage
from texengine.picture.conversion import as_picture

DUST = near(np.random.default_rng(1).random(LANDSCAPE.shape[:2]) < 0.0006, 2)


@pytest.mark.parametrize("flag", ["", "--invert-mask"])
def test_a_scans_infrared_channel_selects_only_its_dust(run, flag):
    lamp = 0.8 - 0.05 * np.linspace(-1, 1, 256) ** 2 + 0.01 * NOISE[..., 0]
    tifffile.imwrite("ir.tif", (65535 * np.where(DUST, 0.25, lamp)).astype(np.uint16))
    tifffile.imwrite("film.tif", film := np.where(DUST[..., None], 0, LANDSCAPE.astype(np.uint16) * 257))
    status, said = run(f"inpaint film.tif --mask ir.tif {flag} -o out.tif --quality draft")
    result = tifffile.imread("out.tif")
    assert status == 0 and "even background" in said
    assert (result != film).any(2)[~DUST].mean() < 0.01 and gap(result[DUST] / 257, LANDSCAPE[DUST]) < 15
    status, said = run("inpaint film.tif --mask ir.tif --no-invert-mask -o wrong.tif")
    assert status == 1 and "invert" in said and not Path("wrong.tif").exists()


@pytest.mark.parametrize(("level", "deviation"), [(0, 3), (40, 4), (100, 8)])
def test_a_noisy_dark_background_selects_nothing(level, deviation):
    mask = np.where(DUST, 230, level + deviation * NOISE[..., 0]).clip(0, 255).astype(np.uint8)
    np.testing.assert_array_equal(selected_pixels(LANDSCAPE, mask), DUST)


def test_a_gradient_and_a_wide_feather_are_no_background():
    rows, columns = np.indices(DUST.shape)
    for levels in (columns / 255, 1 - np.hypot(rows - 100, columns - 128) / 140):
        mask = levels.clip(0, 1).astype(np.float32)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", TexengineWarning)
            np.testing.assert_array_equal(select_coverage(as_picture(LANDSCAPE), mask)[1], mask)


@pytest.mark.filterwarnings("ignore::texengine.TexengineWarning")
def test_a_mask_that_spares_only_stray_pixels_is_refused():
    with pytest.raises(TexengineError, match="stray pixels"):
        inpaint(LANDSCAPE, NOISE[..., 0] < 3)
