"""Selecting what to fill by its colour."""

import contextlib
import io

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from support import hole, texture
from support.masks import LANDSCAPE, NOISE, near, selected_pixels
from texengine import TexengineError, inpaint


def saved(pixels, how):
    image = Image.fromarray(pixels)
    if how == "noisy":
        return Image.fromarray(np.rint(pixels + 3 * NOISE).clip(0, 255).astype(np.uint8))
    if how == "clean":
        return image
    image.save(buffer := io.BytesIO(), "JPEG", quality=80)
    return Image.open(buffer) if how == "jpeg" else Image.fromarray(np.array(Image.open(buffer)))


@pytest.mark.parametrize("how", ["clean", "noisy", "jpeg", "jpeg, saved again"])
@pytest.mark.parametrize(("colour", "degrees"), [("black", 6), ("white", -1.5)])
def test_a_rotations_corners_go_to_their_tips_and_the_pictures_own_black_stays(colour, degrees, how):
    photo = Image.fromarray(LANDSCAPE)
    ImageDraw.Draw(photo).ellipse((100, 90, 140, 120), colour)
    corners = Image.new("L", (1024, 800)).rotate(degrees, fillcolor=255).reduce(4)
    padded = np.array(Image.composite(Image.new("RGB", photo.size, colour), photo, corners))
    found = selected_pixels(saved(padded, how), colour=colour)
    assert found[np.array(corners) > 64].all() and not found[~near(np.array(corners) > 0, 12)].any()


def test_black_corners_are_filled_with_their_jpeg_fringe(run):
    Image.fromarray(LANDSCAPE).rotate(5, Image.Resampling.BICUBIC).save("turned.jpg", quality=85)
    assert run("inpaint turned.jpg --mask-colour black -o out.png --quality draft")[0] == 0
    assert np.array(Image.open("out.png"))[:45, :, 2].min() > 180  # all sky


@pytest.mark.parametrize("how", ["clean", "noisy", "jpeg", "jpeg, saved again"])
@pytest.mark.parametrize(
    ("paint", "name"),
    [("red", "red"), ("#ed1c24", "Red"), ("lime", "green"), ("#2040f0", "2040F0"), ("black", "black")],
)
def test_paint_is_found_by_its_name(paint, name, how):
    marks = Image.new("L", (256, 200))
    ImageDraw.Draw(marks).ellipse((40, 50, 90, 110), 255)
    ImageDraw.Draw(marks).line((150, 90, 200, 170), 255, 9)
    painted = Image.composite(Image.new("RGB", marks.size, paint), Image.fromarray(LANDSCAPE), marks)
    found, marks = selected_pixels(saved(np.array(painted), how), colour=name), np.array(marks) > 0
    assert found[marks].all() and not found[~near(marks, 12)].any()
    assert how != "clean" or np.array_equal(found, marks)


@pytest.mark.parametrize("flag", ["--mask-colour red", "--mask-color #ff0000"])
def test_red_paint_is_filled_as_its_mask_would_have_it_and_a_reddish_thing_stays(run, flag):
    photo, mask = texture("grass", 64), hole()
    photo[mask], photo[4:14, 4:14] = (255, 0, 0), (235, 20, 20)
    Image.fromarray(photo).save("painted.png")
    assert run(f"inpaint painted.png {flag} -o out.png --quality draft") == (0, "")
    result = np.array(Image.open("out.png"))
    np.testing.assert_array_equal(result, inpaint(photo, mask, quality="draft"))
    assert (result[mask] != (255, 0, 0)).any(1).all()


@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_a_colour_is_found_at_any_depth_and_joins_a_mask(dtype):
    photo, mask, other = LANDSCAPE / 255, hole(LANDSCAPE.shape), hole(LANDSCAPE.shape, 100)
    photo[mask] = 1, 0, 1
    photo = (photo * 65535).astype(dtype) if dtype is np.uint16 else photo.astype(dtype)
    np.testing.assert_array_equal(selected_pixels(photo, other, colour="magenta"), mask | other)


def with_marks(photo, paint, marks):
    return np.array(Image.composite(Image.new("RGB", marks.size, paint), Image.fromarray(photo), marks))


BLOT, STAMP = Image.new("L", (256, 200)), Image.new("L", (256, 200))
ImageDraw.Draw(BLOT).ellipse((40, 10, 90, 55), 255)
ImageDraw.Draw(STAMP).text((130, 20), "'98 12 24", 255, ImageFont.load_default(26), stroke_width=0.5)


@pytest.mark.parametrize(("colour", "level"), [("black", 0), ("white", 255)])
def test_paint_that_cannot_be_told_from_shadows_or_highlights_is_refused(colour, level):
    deep = LANDSCAPE.copy()
    deep[70:] = np.abs(level - (3.0 * LANDSCAPE[70:] - 280).clip(0, 255))
    with pytest.raises(TexengineError, match=f"so near to {colour}.*give a mask"):
        selected_pixels(saved(with_marks(deep, colour, BLOT), "jpeg"), colour=colour)


def test_a_stamp_that_jpeg_has_diluted_far_from_its_name_is_refused_and_not_half_taken():
    with pytest.raises(TexengineError, match="give its exact colour"):
        inpaint(saved(with_marks(LANDSCAPE, "#ff8c1a", STAMP), "jpeg"), mask_colour="orange")


@pytest.mark.parametrize(("name", "how"), [("orange", "clean"), ("#ff8c1a", "clean"), ("#ff8c1a", "jpeg")])
def test_a_date_stamp_is_found_whole(name, how):
    found = selected_pixels(saved(with_marks(LANDSCAPE, "#ff8c1a", STAMP), how), colour=name)
    assert found[np.array(STAMP) > 64].all() and not found[~near(np.array(STAMP) > 0, 12)].any()


@pytest.mark.parametrize("how", ["clean", "jpeg"])
@pytest.mark.parametrize("name", ["orange", "#ff8c1a"])
def test_a_brownish_floor_is_never_taken_for_a_date_stamp(name, how):
    room = LANDSCAPE.copy()
    room[130:] = ((222, 140, 40) + 0.15 * (LANDSCAPE[130:, :, 1:2] - 110.0)).clip(0, 255)
    with contextlib.suppress(TexengineError):
        assert not selected_pixels(saved(with_marks(room, "#ff8c1a", STAMP), how), colour=name)[100:].any()


def test_a_blown_sky_at_the_edge_is_no_padding():
    photo = LANDSCAPE.copy()
    photo[:70] = np.linspace((300, 300, 300), (190, 210, 235), 70).clip(0, 255)[:, None]
    photo[:70, :90] = LANDSCAPE[100:170, :90]
    with pytest.raises(TexengineError, match="so near to white"):
        selected_pixels(saved(photo, "jpeg"), colour="white")
