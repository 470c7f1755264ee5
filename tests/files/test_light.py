"""Linear light and the sRGB curve: a picture looks the same in whatever format it is saved."""

import imagecodecs
import numpy as np
import OpenEXR
import pytest
import tifffile
from PIL import Image

from support import gap, texture
from support.samples import HOLE, PROFILE, read_by_oiio

SHOWN = texture() / np.float32(255)
LIGHT = np.where(SHOWN > 0.04045, ((SHOWN + 0.055) / 1.055) ** 2.4, SHOWN / 12.92)
SRGB, WIDE = (0.64, 0.33, 0.3, 0.6, 0.15, 0.06), (0.708, 0.292, 0.17, 0.797, 0.131, 0.046)


def linear_profile(primaries):
    return bytes(imagecodecs.cms_profile("rgb", whitepoint=(0.3127, 0.329), primaries=primaries, gamma=1.0))


def in_srgb(pixels, profile):
    """As a program that obeys profiles shows it, from 0 to 1."""
    options = {"colorspace": "rgb", "outcolorspace": "rgb", "outdtype": "float32"}
    return imagecodecs.cms_transform(pixels, profile or PROFILE, PROFILE, **options).clip(0, 1)


@pytest.mark.parametrize("suffix", ["png", "webp"])
@pytest.mark.parametrize("primaries", [SRGB, WIDE])
def test_a_float_tiff_with_a_linear_profile_gets_the_curve_and_keeps_its_primaries(fill, primaries, suffix):
    tifffile.imwrite("in.tif", LIGHT, photometric="rgb", iccprofile=linear_profile(primaries))
    fill("in.tif", f"out.{suffix}")
    result = Image.open(f"out.{suffix}")
    assert gap(np.array(result)[~HOLE], texture()[~HOLE]) < 1
    shown = in_srgb(np.array(result), result.info["icc_profile"])
    assert gap(shown[~HOLE], in_srgb(LIGHT, linear_profile(primaries))[~HOLE]) < 1 / 255


def test_a_float_tiff_with_an_srgb_profile_is_made_linear_for_an_exr(fill):
    tifffile.imwrite("in.tif", SHOWN, photometric="rgb", iccprofile=PROFILE)
    fill("in.tif", "out.exr")
    assert gap(read_by_oiio("out.exr")[0][~HOLE], LIGHT[~HOLE]) < 1e-5


def test_a_float_tiff_with_no_profile_is_shown_as_it_is_stored_with_a_note(fill):
    tifffile.imwrite("in.tif", SHOWN, photometric="rgb")
    assert "taken for sRGB" in fill("in.tif", "out.png") and not fill("in.tif", "out.tif")
    assert gap(np.array(Image.open("out.png"))[~HOLE], texture()[~HOLE]) < 1


def test_an_exr_saved_as_tiff_says_that_it_is_linear(fill):
    OpenEXR.File({}, {"RGB": LIGHT}).write("in.exr")
    fill("in.exr", "out.tif")
    page = tifffile.TiffFile("out.tif").pages.first
    assert np.array_equal(page.asarray()[~HOLE], LIGHT[~HOLE])
    assert gap(in_srgb(page.asarray(), page.iccprofile)[~HOLE], SHOWN[~HOLE]) < 1 / 255


def test_a_normal_map_gets_no_curve(run):
    slopes = np.dstack([0.3 * (SHOWN[..., :2] - SHOWN[..., :2].mean((0, 1))), np.ones((64, 64))])
    normals = (0.5 + 0.5 * slopes / np.linalg.norm(slopes, axis=2, keepdims=True)).astype(np.float32)
    OpenEXR.File({}, {"RGB": normals}).write("normal.exr")
    Image.fromarray(HOLE).save("mask.png")
    assert run("inpaint normal.exr --mask mask.png -o out.png --quality draft")[0] == 0
    assert gap(read_by_oiio("out.png")[0][~HOLE] / 65535, normals[~HOLE]) < 1e-4
