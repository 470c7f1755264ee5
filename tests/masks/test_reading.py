"""Masks as people bring them."""

import functools
import re

import numpy as np
import pytest
from PIL import Image, ImageFilter
from scipy import ndimage

from support import gap, hole, texture
from support.masks import BLACK, CLEAN, HOLE, PHOTO, WHITE, as_jpeg, assert_covers_closely, erased, painted, read_mask
from texengine import TexengineError, TexengineWarning, inpaint, synthesize
from texengine.files.reading import read_image
from texengine.masks.reading import Selection, read_avoid_mask, read_coverage, read_sample_mask
from texengine.picture.conversion import as_picture

LABELS = Image.fromarray((HOLE * (1 + np.arange(150) // 10 % 3)).astype(np.uint8))
INDEXED_LABELS = LABELS.copy()
INDEXED_LABELS.putpalette([0, 0, 0, 128, 0, 0, 0, 192, 0, 128, 128, 0])
PLAIN = {
    "one-bit.png": CLEAN.convert("1"),
    "palette.png": CLEAN.convert("RGB").quantize(2),
    "red.bmp": painted("red", "black"),
    "navy.png": painted("#000050", "black"),
    "dull-pink.png": painted("#c8aaaa", "black"),
    "red-on-white.png": painted("red", "white"),
    "white-on-blue.png": painted("white", "blue"),
    "on-nearly-black.png": painted("white", "#030303"),
    "deep.png": Image.fromarray(np.array(CLEAN) * np.uint16(257)),
    "opaque.png": CLEAN.convert("RGBA"),
    "black-on-clear.png": Image.merge("RGBA", (BLACK, BLACK, BLACK, CLEAN)),
    "white-on-clear.png": Image.merge("LA", (WHITE, CLEAN)),
    "ones.png": CLEAN.point(lambda value: value // 255),
    "labels.png": LABELS,
    "labels.tif": LABELS.convert("I"),
    "indexed-labels.png": INDEXED_LABELS,
    "noisy.jpg": CLEAN,
    "noisy-colour.jpg": CLEAN.convert("RGB"),
}


@pytest.mark.parametrize("name", PLAIN)
def test_any_kind_of_mask_selects_the_same_pixels_and_nothing_is_said(tmp_path, name):
    PLAIN[name].save(tmp_path / name)
    coverage, said = read_mask(read_image(tmp_path / name))
    np.testing.assert_array_equal(coverage, HOLE)
    assert not said


@pytest.mark.parametrize("colour", ["red", "#007000", "blue"])
def test_a_colour_selects_fully_through_jpeg(colour):
    assert_covers_closely(read_mask(as_jpeg(painted(colour, "black"), 90))[0])


@pytest.mark.parametrize("save", [Image.Image.copy, as_jpeg])
def test_a_feather_is_neither_noise_nor_a_dim_mask(save):
    soft = CLEAN.filter(ImageFilter.GaussianBlur(4))
    coverage, said = read_mask(save(soft))
    assert gap(coverage, np.array(soft) / 255) < (0.01 if save is as_jpeg else 1e-6) and not said


def test_a_lossless_feather_is_read_exactly(tmp_path):
    soft = CLEAN.filter(ImageFilter.GaussianBlur(3))
    soft.save(tmp_path / "soft.png")
    np.testing.assert_array_equal(read_coverage(read_image(tmp_path / "soft.png"), as_picture(PHOTO)), soft)


def test_a_lossless_file_is_never_denoised(tmp_path):
    specks = np.array(CLEAN)
    specks[100, ::10] = 20
    for name, options in {"a.png": {}, "a.webp": {"lossless": True}}.items():
        Image.fromarray(specks).save(tmp_path / name, **options)
        np.testing.assert_array_equal(read_mask(read_image(tmp_path / name))[0] > 0, specks > 0)


AROUND_HOLE = (8, 0, 84, 76)


@functools.cache
def clean_fill():
    return inpaint(PHOTO.crop(AROUND_HOLE), CLEAN.crop(AROUND_HOLE), quality="draft")


OUTLINED = Image.fromarray(np.where(ndimage.binary_erosion(HOLE, iterations=3), 1, 255 * HOLE).astype(np.uint8))


@pytest.mark.parametrize(
    ("mask", "flag", "words"),
    [
        (painted("black", "white"), "--no-invert-mask", "Note: .*black on white.*--no-invert-mask"),
        (erased(CLEAN, BLACK), "--no-invert-mask", "Note: .*--no-invert-mask"),
        (painted("#5a5a5a", "black"), "--no-hard-mask", "Note: .*--no-hard-mask"),
        (LABELS.point(lambda label: 85 * label), "--no-hard-mask", "Note: .*--no-hard-mask"),
        (OUTLINED, "--no-hard-mask", "Note: .*--no-hard-mask"),
        (Image.merge("LA", (WHITE, CLEAN.point(lambda value: value // 2))), "--no-hard-mask", "Note: .*greys"),
        (erased(CLEAN), "", "Note: .*its transparent part"),
        (erased(CLEAN.point(lambda value: 255 - value)), "", "Note: .*its opaque part"),
        (painted("blue"), "", "Note: .*painted copy"),
        (LABELS, "", "^$"),
    ],
)
def test_the_command_gives_the_clean_result_and_names_the_flag_for_the_other_meaning(run, mask, flag, words):
    thing = Image.fromarray(hole(HOLE.shape, 28, 27, 20))  # which shows through a fill that is only blended
    painted("cyan", mask=thing).crop(AROUND_HOLE).save("photo.png")
    mask.crop(AROUND_HOLE).save("mask.png")
    line, clean = "inpaint photo.png --mask mask.png --quality draft", clean_fill()
    status, said = run(f"{line} -o out.png")
    assert status == 0 and re.match(words, said) and said.count("\n") <= 1
    np.testing.assert_array_equal(Image.open("out.png"), clean)
    if flag:
        assert run(f"{line} {flag} -o other.png") == (0, "")
        assert gap(Image.open("other.png"), clean) > 1


def test_python_warns_at_the_callers_line():
    with pytest.warns(TexengineWarning, match="invert_mask=False") as said:
        inpaint(texture(height=40), Image.fromarray(~hole((40, 40), 8, 8, 24)), quality="draft")
    assert said[0].filename == __file__


@pytest.mark.parametrize("given", [Selection, np.asarray], ids=["a host's", "floats"])
@pytest.mark.parametrize("levels", [1.0 - HOLE, 0.25 * HOLE], ids=["mostly selected", "even grey"])
def test_a_computed_mask_means_what_it_says(given, levels):
    coverage, said = read_mask(given(levels.astype(np.float32)))
    assert np.array_equal(coverage, levels) and not said


def test_a_mask_whose_either_part_could_be_the_hole_is_refused():
    sky = Image.fromarray(np.indices(HOLE.shape)[0] < 78)
    with pytest.raises(TexengineError, match="65% white.*--invert-mask.*--no-invert-mask"):
        read_mask(sky)
    np.testing.assert_array_equal(read_mask(sky, invert=False)[0], sky)


@pytest.mark.parametrize("margin", [(0, 0, 0, 0), (128, 128, 128, 255)], ids=["transparent", "blank"])
def test_white_on_the_empty_margin_of_a_canvas_is_meant(margin):
    outside = Image.fromarray(~hole(HOLE.shape, 30, 40, 60))
    coverage, said = read_mask(outside, painted(margin, PHOTO.convert("RGBA"), outside))
    assert np.array_equal(coverage, outside) and not said


def test_black_on_white_marks_a_thing_on_a_blank_page():
    page = painted("navy", "white", Image.fromarray(hole(HOLE.shape, 40, 50, 40)))
    box = hole(HOLE.shape, 30, 40, 60)
    np.testing.assert_array_equal(read_mask(Image.fromarray(~box), page)[0], box)


def test_an_avoid_mask_may_be_black_on_white():
    with pytest.warns(TexengineWarning, match="black part is avoided"):
        np.testing.assert_array_equal(read_avoid_mask(painted("black", "white"), as_picture(PHOTO)), HOLE)


def test_a_grey_with_a_soft_edge_is_raised_and_stays_soft():
    soft = CLEAN.filter(ImageFilter.GaussianBlur(3))
    coverage, _ = read_mask(soft.point(lambda value: round(0.4 * value)))
    assert np.abs(coverage - np.array(soft) / 255).max() < 0.02


def test_a_label_within_an_antialiased_outline_is_raised():
    coverage, _ = read_mask(OUTLINED.filter(ImageFilter.GaussianBlur(0.7)))
    assert coverage[HOLE].min() == 1


def test_a_wide_gradient_is_no_set_of_labels():
    ramp = np.pad(np.arange(256, dtype=np.uint8).repeat(6)[None].repeat(20, 0), ((40, 40), (0, 0)))
    coverage, said = read_mask(ramp, np.zeros_like(ramp))
    assert np.array_equal(np.rint(255 * coverage), ramp) and not said


def test_a_large_hole_in_the_middle_is_not_suspected():
    assert not read_mask(np.pad(np.full((110, 140), 255, np.uint8), 5))[1]


@pytest.mark.parametrize("size", [(75, 60), (50, 40), (37, 30), (450, 360)])
def test_another_resolution_is_scaled_with_a_note(size):
    coverage, said = read_mask(CLEAN.resize(size, Image.Resampling.NEAREST))
    assert "scaled to fit" in said and set(np.unique(coverage)) == {0, 1}
    assert_covers_closely(coverage, slack=1 + 2 * 150 // size[0])


@pytest.mark.parametrize(
    ("mask", "words"),
    [
        (CLEAN.resize((100, 100)), "100x100 but its image is 150x120; give it the image's proportions"),
        (CLEAN.transpose(Image.Transpose.ROTATE_90), "rotated"),
        (CLEAN.resize((60, 75)), "rotated"),
        (PHOTO, "nothing marked"),
    ],
)
def test_a_mask_that_cannot_be_meant_is_refused(mask, words):
    with pytest.raises(TexengineError, match=words):
        inpaint(PHOTO, mask)


@functools.cache
def clean_texture():
    return synthesize(PHOTO, 40, sample=CLEAN, quality="draft")


@pytest.mark.filterwarnings("ignore:The sample mask")
@pytest.mark.parametrize(
    "sample", [erased(CLEAN), painted("blue"), LABELS, PLAIN["navy.png"], CLEAN.resize((300, 240), 0)]
)
def test_a_sample_is_read_in_the_same_way(sample):
    np.testing.assert_array_equal(read_sample_mask(sample, as_picture(PHOTO)), HOLE)
    result = synthesize(PHOTO, 40, sample=sample, quality="draft")
    assert result.size == (40, 40)
    np.testing.assert_array_equal(result, clean_texture())


def test_a_small_feathered_mask_that_never_reaches_white_blends_as_it_says():
    dab = (255 * ndimage.gaussian_filter(1.0 * hole((64, 64), 26, 26, 10), 3)).astype(np.uint8)
    assert 200 < dab.max() < 230
    np.testing.assert_array_equal(read_coverage(dab, as_picture(texture())), dab)
