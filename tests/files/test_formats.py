"""Each format through the command line: what goes in comes out."""

from pathlib import Path

import imagecodecs
import numpy as np
import OpenEXR
import pytest
import tifffile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image, ImageOps, JpegImagePlugin

from support import gap, hole, samples, texture
from support.samples import HOLE, PROFILE, Tag, read_by_oiio, write_by_oiio
from texengine import inpaint
from texengine.content.packed_maps import TAKEN_FOR_DATA
from texengine.picture.depth import from_unit

PHOTO = texture()
UNIT = PHOTO / np.float32(255)
DEPTHS = {
    "png": ["uint8", "uint16"],
    "tif": ["uint8", "uint16", "float16", "float32"],
    "exr": ["float16", "float32"],
    "webp": ["uint8"],
    "bmp": ["uint8"],
}


@pytest.mark.slow
@settings(max_examples=150, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck))
@given(data=st.data(), suffix=st.sampled_from([*DEPTHS, "tif", "png"]), seed=st.integers(0, 2**32))
def test_outside_the_mask_a_second_reader_sees_the_same_picture(fill, data, suffix, seed):
    dtype = np.dtype(data.draw(st.sampled_from(DEPTHS[suffix])))
    channels = data.draw(st.sampled_from({"webp": [3, 4], "bmp": [1, 3]}.get(suffix, [1, 2, 3, 4])))
    associated = channels % 2 == 0 and (suffix == "exr" or (suffix == "tif" and data.draw(st.booleans())))
    orientation = data.draw(st.integers(1, 8)) if suffix in ("tif", "png", "webp") else 1
    values = np.random.default_rng(seed).uniform(0.05, 1, (22, 31, channels))
    values[:3, :4, -1] = 0
    if associated:
        values[..., :-1] *= values[..., -1:]
    stored, path = from_unit(values, dtype), Path(f"in.{suffix}")
    if suffix == "webp":
        exif = Image.Exif()
        exif[Tag.Orientation] = orientation
        Image.fromarray(stored).save(path, lossless=True, exact=True, exif=exif)
    else:
        compression = data.draw(
            st.sampled_from({"tif": ["zip", "lzw", "none"], "exr": ["piz", "zip"]}.get(suffix, [""]))
        )
        options = {"tiff:half": 1, "Orientation": orientation, "compression": compression}
        write_by_oiio(path, stored, associated=associated, **options)
    expected = samples.as_displayed(stored, orientation)
    mask = hole(expected.shape, 8, 9, 7)
    Image.fromarray(mask).save("mask.png")

    said = fill(path, f"out.{suffix}")
    is_ambiguous = channels % 2 == 0 and not associated  # a straight alpha that is zero in places, over real colour
    assert said == "" or (is_ambiguous and said == f"Note: {TAKEN_FOR_DATA}\n")
    found, description = read_by_oiio(f"out.{suffix}")
    assert found.dtype == dtype and found.shape == expected.shape
    assert found[~mask].tobytes() == expected[~mask].tobytes() and (found[mask] != expected[mask]).any()
    if suffix == "tif" and channels % 2 == 0:
        assert description.get_int_attribute("tiff:UnassociatedAlpha") != associated


@pytest.mark.parametrize(
    "coding",
    [
        {"quality": 60},
        {"quality": 85, "subsampling": 1, "optimize": True},
        {"quality": 100, "subsampling": 0},
        {"qtables": "web_low", "progressive": True},
    ],
)
@pytest.mark.parametrize("mode", ["RGB", "L", "CMYK"])
def test_a_jpeg_keeps_its_tables_and_its_size(fill, coding, mode):
    Image.fromarray(texture("fig", 160)).convert(mode).save("in.jpg", **coding)
    Image.fromarray(mask := hole((160, 160))).save("mask.png")
    assert not fill("in.jpg", "out.jpg")
    before, after = Image.open("in.jpg"), Image.open("out.jpg")
    assert after.quantization == before.quantization
    assert mode == "L" or after.layer == before.layer
    assert Path("out.jpg").stat().st_size == pytest.approx(Path("in.jpg").stat().st_size, rel=0.05)
    assert gap(np.array(after)[~mask], np.array(before)[~mask]) < 1


def test_file_quality_sets_that_of_a_lossy_result(fill):
    Image.fromarray(PHOTO).save("in.webp", quality=80)
    assert "--file-quality" in fill("in.webp", "exact.webp")
    np.testing.assert_array_equal(np.array(Image.open("exact.webp"))[~HOLE], np.array(Image.open("in.webp"))[~HOLE])
    assert not fill("in.webp", "small.webp", "--file-quality 80")
    assert Path("small.webp").stat().st_size < 1.3 * Path("in.webp").stat().st_size

    Image.fromarray(PHOTO).save("in.jpg", quality=95, subsampling=1)
    Image.fromarray(PHOTO).save("wanted.jpg", quality=40)
    assert not fill("in.jpg", "out.jpg", "--file-quality 40")
    assert Image.open("out.jpg").quantization == Image.open("wanted.jpg").quantization
    assert JpegImagePlugin.get_sampling(Image.open("out.jpg")) == 1
    assert "does nothing" in fill("in.jpg", "out.png", "--file-quality 40")


@pytest.mark.parametrize(("suffix", "dtype"), [("tif", "uint8"), ("tif", "uint16"), ("exr", "float32")])
def test_associated_alpha_is_filled_on_straight_colour(fill, suffix, dtype):
    alpha = np.broadcast_to(np.linspace(0.55, 1, 64)[:, None], (64, 64, 1))
    colour = np.broadcast_to([0.8, 0.5, 0.3], (64, 64, 3))
    stored = from_unit(np.dstack([colour * alpha, alpha]), np.dtype(dtype))
    write_by_oiio(f"in.{suffix}", stored * ~HOLE[..., None], associated=True)
    fill(f"in.{suffix}", f"out.{suffix}")
    assert gap(read_by_oiio(f"out.{suffix}")[0], stored) < 0.002 * stored.max()
    fill(f"in.{suffix}", "out.png")
    straight = read_by_oiio("out.png")[0].astype(float)
    assert np.ptp(straight[..., 0]) < 0.02 * straight.max() and straight[..., 0].min() > 0.78 * straight.max()


@pytest.mark.parametrize("dtype", ["bool", "uint8", "uint16"])
def test_a_white_is_zero_tiff_looks_as_it_did(fill, dtype):
    shown = UNIT[..., 1] > 0.2 if dtype == "bool" else from_unit(UNIT[..., 1], np.dtype(dtype))
    tifffile.imwrite("in.tif", ~shown, photometric="miniswhite")
    fill("in.tif", "out.tif")
    np.testing.assert_array_equal(np.array(Image.open("out.tif"))[~HOLE], shown[~HOLE])


@pytest.mark.parametrize("dtype", ["int16", "int32", "uint32"])
def test_a_tiff_of_elevations_keeps_its_type_and_its_place_on_the_map(fill, dtype):
    heights = (PHOTO[..., 0] * {"int16": -99.0, "int32": -7e6, "uint32": 1.6e7}[dtype] + 1).astype(dtype)
    tifffile.imwrite("in.tif", heights, extratags=[(33550, "d", 3, (30.0, 30.0, 0.0), True)])
    assert not fill("in.tif", "out.tif")
    result = Image.open("out.tif").tag_v2[33550], read_by_oiio("out.tif")[0][..., 0]
    assert result[0] == (30, 30, 0) and result[1].dtype == dtype
    np.testing.assert_array_equal(result[1][~HOLE], heights[~HOLE])
    assert result[1][HOLE].mean() == pytest.approx(heights.mean(), rel=0.2)


def test_a_render_keeps_its_channels_and_windows_and_its_passes_follow_the_colour(fill):
    windows = {"dataWindow": ((16, 8), (79, 71)), "displayWindow": ((0, 0), (99, 89))}
    primaries = (0.713, 0.293, 0.165, 0.83, 0.128, 0.044, 0.32168, 0.33767)
    planes = {name: UNIT[..., number].astype(np.float16) for number, name in enumerate("RGB")}
    planes["Z"] = 5 + 12 * UNIT[..., 1]
    light = UNIT[..., 1] > np.median(UNIT[..., 1])  # any fill has both
    planes["object"] = np.where(light, 4_000_000_001, 7).astype(np.uint32)
    planes["materialId"] = np.where(light, 9, 7).astype(np.float16)
    preview = OpenEXR.PreviewImage(4, 4)
    header = {**windows, "chromaticities": primaries, "owner": "Example", "preview": preview}
    OpenEXR.File(header, {name: plane * ~HOLE for name, plane in planes.items()}).write("in.exr")
    assert not fill("in.exr", "out.exr")

    spec = read_by_oiio("out.exr")[1]
    assert (spec.x, spec.y, spec.full_width, spec.full_height) == (16, 8, 100, 90)
    assert (
        spec.getattribute("chromaticities") == pytest.approx(primaries) and spec.getattribute("Copyright") == "Example"
    )
    result = OpenEXR.File("out.exr", separate_channels=True)
    found = {name: channel.pixels for name, channel in result.channels().items()}
    assert "preview" not in result.header() and found.keys() == planes.keys()
    assert all(found[name][~HOLE].tobytes() == plane[~HOLE].tobytes() for name, plane in planes.items())
    assert np.corrcoef(found["Z"][HOLE], found["G"][HOLE])[0, 1] > 0.9
    assert set(found["object"][HOLE]) == {7, 4_000_000_001} and set(found["materialId"][HOLE]) == {7, 9}
    assert "loses 3 further channels" in fill("in.exr", "out.png") and Image.open("out.png").size == (64, 64)


@pytest.mark.parametrize("names", [["View.Combined." + part for part in "RGBA"] + ["View.Depth.Z"], ["Z"], ["u", "v"]])
def test_any_channel_names_survive_every_task(run, names):
    planes = {name: np.ascontiguousarray(0.6 + 0.4 * UNIT[..., n % 3]) for n, name in enumerate(names)}
    OpenEXR.File({}, planes).write("in.exr")
    original = read_by_oiio("in.exr")[0]
    for task in ("inpaint --mask mask.png", "synthesize --size 70", "extend --size 70", "tile"):
        assert run(f"{task} in.exr -o out.exr --overwrite --quality draft") == (0, "")
        data, spec = read_by_oiio("out.exr")
        assert data.shape != original.shape or gap(data, original) > 0
        assert sorted(spec.channelnames) == sorted(names) and data.min() > 0.55 and spec.full_width == spec.width


@pytest.mark.parametrize("name", ["in.heic", "in.avif"])
@pytest.mark.parametrize("orientation", [1, 2, 6, 7])
def test_a_phone_photograph_is_read_upright_with_its_profile(fill, name, orientation):
    photo = texture("fig", 64, 80)
    samples.write_phone_photo(name, photo, orientation)
    shown = samples.as_displayed(photo, orientation)
    Image.fromarray(mask := hole(shown.shape)).save("mask.png")
    for result in ("out.png", "out.jpg"):
        fill(name, result)
        image = Image.open(result)
        assert gap(np.array(ImageOps.exif_transpose(image))[~mask], shown[~mask]) < 3
        assert image.info["icc_profile"] == PROFILE and image.getexif()[Tag.Make] == "Acme"


@pytest.mark.parametrize("name", ["in.heic", "in.avif"])
def test_ten_bits_are_kept(fill, name):
    ramp = np.arange(64 * 64).reshape(64, 64, 1).repeat(3, 2).astype(np.uint16) // 4
    ramp[HOLE] = 0
    if name == "in.heic":
        samples.write_phone_photo(name, ramp << 6)
    else:
        Path(name).write_bytes(imagecodecs.avif_encode(ramp, 100, bitspersample=10, primaries=9, transfer=16))
    fill(name, "out.png")
    found = read_by_oiio("out.png")[0]
    assert found.dtype == np.uint16 and np.abs(found[~HOLE] / 65535 - ramp[~HOLE] / 1023).max() < 0.001
    assert (b"cICP\x09\x10" in Path("out.png").read_bytes()) == (name == "in.avif")


def test_an_exrs_parts_are_all_filled_from_the_same_sources(fill):
    colour = {name: np.where(HOLE, 9, UNIT[..., n]).astype(np.float32) for n, name in enumerate("RGB")}
    labels = np.where(HOLE, 5, 7 + 70 * (UNIT[..., 1] > 0.3)).astype(np.uint32)
    window = {"displayWindow": ((0, 0), (63, 63))}
    parts = [
        OpenEXR.Part({"name": "beauty"}, dict(colour)),
        OpenEXR.Part({"name": "diffuse", "owner": "Example"}, {name: plane / 2 for name, plane in colour.items()}),
        OpenEXR.Part({"name": "objects", "dataWindow": ((8, 4), (63, 63))} | window, {"Y": labels[4:, 8:].copy()}),
    ]
    OpenEXR.File(parts).write("in.exr")
    assert not fill("in.exr", "out.exr")
    beauty, diffuse, objects = OpenEXR.File("out.exr", separate_channels=True).parts
    assert [part.name() for part in (beauty, diffuse, objects)] == ["beauty", "diffuse", "objects"]
    green, half = beauty.channels["G"].pixels, diffuse.channels["G"].pixels
    assert green.max() < 2 and gap(2 * half[HOLE], green[HOLE]) < 0.03 and diffuse.header["owner"] == "Example"
    np.testing.assert_array_equal(half[~HOLE], colour["G"][~HOLE] / 2)
    found = objects.channels["Y"].pixels
    assert set(found[HOLE]) <= {0, 7, 77} and (found == labels)[4:, 8:][~HOLE[4:, 8:]].all()


def test_a_file_gives_what_its_pixels_give_in_python(fill):
    tifffile.imwrite("in.tif", np.moveaxis(PHOTO, -1, 0), photometric="rgb", planarconfig="separate", tile=(16, 16))
    fill("in.tif", "out.png")
    np.testing.assert_array_equal(Image.open("out.png"), inpaint(PHOTO, HOLE, quality="draft"))
