"""Saving a picture: what each format keeps, and what it reports as lost."""

import resource

import numpy as np
import pytest
from PIL import Image

from support import texture
from support.samples import PROFILE
from texengine import TexengineError
from texengine.files.reading import read_image
from texengine.files.saving import FORMATS, write_frames, write_image
from texengine.picture.depth import from_unit
from texengine.picture.picture import Picture


def picture(dtype, channels, **fields):
    values = np.random.default_rng(0).random((20, 30, channels)) * (8 if "float" in dtype else 1)
    return Picture(from_unit(values, np.dtype(dtype)), **fields)


@pytest.mark.parametrize(
    ("suffix", "dtype", "channels"),
    [
        *(("png", dtype, channels) for dtype in ("uint8", "uint16") for channels in (1, 2, 3, 4)),
        *(("TIF", dtype, channels) for dtype in ("uint8", "uint16", "float16", "float32") for channels in (1, 2, 3, 4)),
        *(("exr", dtype, channels) for dtype in ("float16", "float32") for channels in (1, 2, 3, 4)),
        ("WebP", "uint8", 4),
        ("bmp", "uint8", 3),
    ],
)
def test_lossless_formats_keep_every_bit(tmp_path, suffix, dtype, channels):
    premultiplied = suffix == "exr" and channels % 2 == 0
    original, path = picture(dtype, channels, premultiplied=premultiplied), tmp_path / f"Снимок 写真.{suffix}"
    assert write_image(path, original) == []
    assert read_image(path).data.dtype == dtype
    np.testing.assert_array_equal(read_image(path).data, original.data)


@pytest.mark.parametrize(
    ("suffix", "dtype"), [("png", "uint8"), ("png", "uint16"), ("tif", "uint8"), ("tif", "float32"), ("jpg", "uint8")]
)
def test_the_profile_and_resolution_are_kept(tmp_path, suffix, dtype):
    write_image(tmp_path / f"a.{suffix}", picture(dtype, 3, icc=PROFILE, dpi=(300, 150)))
    found = read_image(tmp_path / f"a.{suffix}")
    assert found.icc == PROFILE and found.dpi == pytest.approx((300, 150), abs=0.1)


@pytest.mark.parametrize(("dtype", "channels"), [("uint8", 4), ("uint16", 4), ("uint16", 5), ("uint8", 5)])
def test_cmyk_keeps_its_inks(tmp_path, dtype, channels):
    original = picture(dtype, channels, cmyk=True)
    write_image(tmp_path / "a.tif", original)
    assert read_image(tmp_path / "a.tif").cmyk
    np.testing.assert_array_equal(read_image(tmp_path / "a.tif").data, original.data)


@pytest.mark.parametrize(
    ("name", "original", "loss"),
    [
        ("a.jpg", picture("uint8", 4), "transparency"),
        ("a.jpg", picture("uint8", 3), "exact pixel values"),
        ("a.webp", picture("uint16", 3), "16-bit depth"),
        ("a.png", picture("float32", 3), "floating-point range and precision"),
        ("a.png", picture("uint8", 4, cmyk=True), "CMYK inks"),
        ("a.bmp", picture("uint8", 3, icc=PROFILE), "the colour profile"),
    ],
)
def test_what_a_format_loses_is_reported(tmp_path, name, original, loss):
    assert loss in write_image(tmp_path / name, original)
    assert read_image(tmp_path / name).shape == original.shape


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, suffix):
    """The limit cuts off only the last byte, since some encoders take no notice of a short last write."""
    write_image(path := tmp_path / f"a{suffix}", picture("uint8", 3))
    size, limits = path.stat().st_size, resource.getrlimit(resource.RLIMIT_FSIZE)
    path.write_bytes(b"old")
    resource.setrlimit(resource.RLIMIT_FSIZE, (size - 1, limits[1]))
    try:
        with pytest.raises(TexengineError, match="free some space"):
            write_frames(path, [picture("uint8", 3)], keep_original=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_an_exr_is_light_and_is_shown_through_a_curve(tmp_path):
    write_image(tmp_path / "a.exr", Picture(np.full((2, 2, 3), 0.214, np.float32)))
    light = read_image(tmp_path / "a.exr")
    write_image(tmp_path / "a.png", light)
    assert Image.open(tmp_path / "a.png").getpixel((0, 0)) == pytest.approx((127,) * 3, abs=1)


@pytest.mark.parametrize(("repeats", "most"), [(1, 0.98), (6, 1.01)])
def test_a_png_is_packed_in_the_way_that_suits_a_photograph_or_a_pattern(tmp_path, repeats, most):
    data = np.tile(texture("grass", 240, 240 // repeats), (1, repeats, 1))
    write_image(tmp_path / "ours.png", Picture(data))
    Image.fromarray(data).save(tmp_path / "plain.png", compress_level=3)
    assert (tmp_path / "ours.png").stat().st_size < most * (tmp_path / "plain.png").stat().st_size
