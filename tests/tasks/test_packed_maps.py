"""Maps that are packed as game engines want them: data in the alpha, and normals in two channels."""

import warnings

import numpy as np
import OpenEXR
import pytest
from PIL import Image
from scipy import ndimage

from support import gap, hole, seam, texture
from support.scenes import clouds, normal_map
from texengine import TexengineError, TexengineWarning, extend, inpaint, synthesize, tile
from texengine.content.normal_maps import detect_normal_map
from texengine.picture.picture import Picture

SHAPE, DRAFT = (128, 128), {"quality": "draft"}
COLOUR, HOLE = texture("grass", 128), hole(SHAPE, 40, 40, 44)
FIELD = clouds(SHAPE, 7)
HEIGHT = np.rint(255 * (FIELD - FIELD.min()) / np.ptp(FIELD)).astype(np.uint8)
SMOOTHNESS = np.rint(220 * (clouds(SHAPE, 12) - 0.2).clip(0, 1)).astype(np.uint8)  # zero in over half
GAPS = (np.indices(SHAPE) % 32 >= 12).all(0)
TASKS = {
    "inpaint": lambda image, **options: inpaint(image, HOLE, **options),
    "tile": tile,
    "extend": lambda image, **options: extend(image, 170, **options),
    "synthesize": lambda image, **options: synthesize(image, 256, tile=True, **options),
}


def with_alpha(alpha, colour=COLOUR):
    return np.dstack([colour, alpha]).astype(np.uint8)


def flat_share(image):
    grey = image[..., :3].mean(2)
    return (ndimage.uniform_filter(np.abs(grey - ndimage.uniform_filter(grey, 3)), 5) < 0.5).mean()


def notes_of(task, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TexengineWarning)
        result = task(*arguments, **options)
    return result, " ".join(str(each.message) for each in caught if issubclass(each.category, TexengineWarning))


@pytest.mark.parametrize("task", TASKS)
def test_a_height_in_the_alpha_is_made_as_a_map_of_its_own_would_be(task):
    packed, said = notes_of(TASKS[task], with_alpha(HEIGHT), **DRAFT)
    colour, (height,) = TASKS[task](COLOUR, maps=[HEIGHT], **DRAFT)
    assert said == "" and gap(packed[..., :3], colour) < 0.01 and gap(packed[..., 3], height) < 0.5
    assert flat_share(packed) < 0.005


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("alpha", [SMOOTHNESS, 0 * SMOOTHNESS], ids=["smoothness", "zero"])
def test_the_colour_under_an_alpha_of_zero_is_used_and_a_note_says_so(task, alpha):
    result, said = notes_of(TASKS[task], with_alpha(alpha), **DRAFT)
    assert "taken for data" in said and flat_share(result) < 0.005 and abs(result[..., 3].mean() - alpha.mean()) < 25
    assert task in ("inpaint", "extend") or seam(result[..., :3]) < 1.1


def padded(kind):
    nearest = ndimage.distance_transform_edt(GAPS, return_distances=False, return_indices=True)
    under = {"black": 0, "streaks": COLOUR[tuple(nearest)], "blur": ndimage.gaussian_filter(COLOUR, (5, 5, 0))}[kind]
    return np.where(GAPS[..., None], under, COLOUR)


@pytest.mark.parametrize("kind", ["black", "streaks", "blur"])
def test_a_cut_out_over_padding_is_one_without_a_note(kind):
    """Its alpha is graded, as that of hair is, so only the padding tells."""
    image = with_alpha(~GAPS * (150 + HEIGHT // 3), padded(kind))
    result, said = notes_of(tile, image, **DRAFT)
    assert said == ""
    np.testing.assert_array_equal(result, tile(image, alpha="transparency", **DRAFT))
    assert not np.array_equal(result, tile(image, alpha="data", **DRAFT))


def test_what_was_erased_stays_hidden_unless_the_alpha_is_said_to_be_data():
    erased = np.indices(SHAPE)[1] > 80
    image = with_alpha(255 * ~erased, np.where(erased[..., None], texture("fig", 128), COLOUR))
    result, said = notes_of(synthesize, image, 160, **DRAFT)
    assert "taken for transparency" in said and result[..., 3].min() == 255 and (result[..., 0] > 190).mean() < 0.01
    result, said = notes_of(synthesize, image, 160, alpha="data", **DRAFT)
    assert said == "" and (result[..., 3] < 128).mean() > 0.15 and result[result[..., 3] < 128, 0].mean() > 150


def test_the_hole_has_no_say_in_what_the_alpha_is():
    image = with_alpha(HEIGHT)
    erased = np.where(HOLE[..., None], np.uint8(0), image)
    np.testing.assert_array_equal(inpaint(erased, HOLE, **DRAFT), inpaint(image, HOLE, **DRAFT))


def test_a_height_is_not_filled_as_transparency_when_no_mask_is_given():
    with pytest.raises(TexengineError, match="taken for data.*give a mask"):
        inpaint(with_alpha(HEIGHT))


def test_an_empty_image_is_called_so():
    with pytest.raises(TexengineError, match="wholly transparent"):
        tile(np.zeros((32, 32, 4), np.uint8))


def test_an_exemplar_and_a_blend_may_be_packed_too():
    fig = with_alpha(0 * HEIGHT, texture("fig", 128))
    with pytest.warns(TexengineWarning, match="taken for data"):
        filled = inpaint(with_alpha(HEIGHT), HOLE, exemplar=fig, **DRAFT)
        blend = synthesize(with_alpha(HEIGHT // 2 + 100), 200, blend=fig, **DRAFT)
    np.testing.assert_array_equal(filled[~HOLE], with_alpha(HEIGHT)[~HOLE])
    is_fig = ndimage.binary_erosion(blend[..., 0] > 1.5 * blend[..., 1], iterations=12)
    assert flat_share(filled) < 0.005 and is_fig.any() and blend[is_fig, 3].mean() < 20 < blend[..., 3].mean()


def test_a_tga_keeps_its_colour_and_its_empty_alpha(run):
    Image.fromarray(with_alpha(0 * HEIGHT)).save("stone.tga")
    assert run("tile stone.tga --quality draft -o tiled.tga")[0] == 0
    with Image.open("tiled.tga") as image:
        assert (image.format, image.mode) == ("TGA", "RGBA")
        result = np.array(image)
    assert not result[..., 3].any() and seam(result[..., :3]) < 1.1
    np.testing.assert_array_equal(result[16:-16, 16:-16, :3], COLOUR[16:-16, 16:-16])


def test_an_exr_neither_multiplies_nor_divides_the_colour_by_a_height(run):
    Image.fromarray(with_alpha(HEIGHT)).save("stone.png")
    assert run("tile stone.png --quality draft -o once.exr")[0] == 0
    assert flat_share(255 * OpenEXR.File("once.exr").channels()["RGBA"].pixels.astype(float) ** (1 / 2.2)) < 0.005
    assert run("tile once.exr --quality draft -o twice.png")[0] == 0
    assert gap(np.array(Image.open("twice.png"))[16:-16, 16:-16], with_alpha(HEIGHT)[16:-16, 16:-16]) < 0.5


NORMALS = np.rint(255 * normal_map(0.5 + 0.1 * clouds(SHAPE, 3))).astype(np.uint8)
X, Y, FULL = NORMALS[..., 0], NORMALS[..., 1], np.full(SHAPE, 255, np.uint8)
LAYOUTS = {  # the picture, the channel of X, and a channel that holds something else
    "BC5": (np.dstack([X, Y, 0 * X]), 0, 2),
    "DXT5nm": (np.dstack([FULL, Y, FULL, X]), 3, 0),
    "roughness in blue": (np.dstack([X, Y, HEIGHT]), 0, 2),
    "occlusion in blue": (np.dstack([X, Y, 255 - HEIGHT // 8]), 0, 2),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_normals_in_two_channels_turn_with_their_sources(layout):
    packed, x, other = LAYOUTS[layout]
    maps = [NORMALS, packed, packed[..., other]]
    _, (full, two, plain) = synthesize(COLOUR, 256, tile=True, turn="any", maps=maps, **DRAFT)
    assert two.shape[2] == packed.shape[2] and np.abs(1.0 * two[..., [x, 1]] - full[..., :2]).max() <= 2
    np.testing.assert_array_equal(two[..., other], plain)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("task", ["inpaint", "tile", "extend"])
def test_normals_in_two_channels_are_filled_as_full_ones_are(layout, task):
    packed, x, _ = LAYOUTS[layout]
    _, (full, two) = TASKS[task](COLOUR, maps=[NORMALS, packed], **DRAFT)
    assert (np.abs(1.0 * two[..., [x, 1]] - full[..., :2]) > 3).mean() < 0.001
    if task == "inpaint":
        np.testing.assert_array_equal(two[~HOLE], packed[~HOLE])


@pytest.mark.parametrize("name", ["grass", "gravel", "fig", "brick", "crag"])
def test_a_photograph_about_mid_grey_is_no_normal_map(name):
    photograph = texture(name, 128) / 255
    assert not detect_normal_map(Picture(0.5 + (photograph - photograph.mean((0, 1))) / 2), "normal").normals


def test_the_normals_of_a_stretched_pattern_keep_their_length():
    rows, columns = np.indices((128, 150))
    tiles = ndimage.gaussian_filter(1.0 * (np.minimum(columns % 20, rows % 16) > 3), 0.6)
    normals = np.rint(255 * normal_map(tiles, steepness=6)).astype(np.uint8)
    assert np.abs(np.linalg.norm(tile(normals, **DRAFT) / 127.5 - 1, axis=2) - 1).max() < 0.03


@pytest.mark.parametrize("as_alpha", [True, False])
def test_a_fill_continues_a_pattern_that_only_the_data_has(as_alpha):
    """As in a painted wall, whose joints show only in its smoothness."""
    paint, joints = 120 + COLOUR // 16, np.where(GAPS, 200, 60).astype(np.uint8)
    if as_alpha:
        result = inpaint(with_alpha(joints, paint), HOLE, **DRAFT)[..., 3]
    else:
        _, (result,) = inpaint(paint, HOLE, maps=[joints], **DRAFT)
    assert gap(result[HOLE], joints[HOLE]) < 15  # any other place in the pattern gives about 60
