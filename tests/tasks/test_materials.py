"""Sets of maps that agree, textures at any size, light, and wrapping one way."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from support import gap, hole, refill, seam, texture
from support.scenes import clouds, normal_map
from texengine import TexengineError, TexengineWarning, extend, inpaint, synthesize, tile
from texengine.content.normal_maps import detect_normal_map
from texengine.picture.picture import Picture

COLOUR, HOLE, DRAFT = texture("gravel", 96), hole((96, 96), 30, 33, 36), {"quality": "draft"}
HEIGHT = (0.5 + 0.12 * clouds((96, 96), 5)).astype(np.float32)


def lengths(normals):
    return np.linalg.norm(2.0 * normals / (255 if normals.dtype == np.uint8 else 1) - 1, axis=2)


def curvature(height):
    return np.abs(ndimage.laplace(height.astype(float)))[1:-1, 1:-1].max()


def correlation(first, second):
    return np.corrcoef(np.ravel(first), np.ravel(second))[0, 1]


TASKS = {
    "inpaint": lambda image, **options: inpaint(image, HOLE, **options),
    "tile": tile,
    "extend": lambda image, **options: extend(image, 130, **options),
    # Along a shorter edge, one stone's outline can pass for a seam.
    "synthesize": lambda image, **options: synthesize(image, (360, 270), tile=True, **options),
}


@pytest.mark.parametrize("task", TASKS)
def test_maps_agree_pixel_for_pixel_and_keep_their_kind(task):
    roughness, normals = 65535 - 257 * COLOUR[..., 1].astype(np.uint16), normal_map(HEIGHT)
    colour, maps = TASKS[task](COLOUR, maps={"rough": roughness, "height": Image.fromarray(HEIGHT), "normal": normals})
    assert maps["rough"].dtype == np.uint16 and maps["height"].mode == "F"
    assert np.abs(255 - maps["rough"] / 257 - colour[..., 1]).max() < 2
    assert np.abs(lengths(maps["normal"]) - 1).max() < 0.03 and curvature(np.array(maps["height"])) < 3 * curvature(
        HEIGHT
    )
    assert correlation(normal_map(np.array(maps["height"]))[..., :2], maps["normal"][..., :2]) > 0.8
    assert colour.shape != COLOUR.shape or not np.array_equal(np.array(maps["height"]), HEIGHT)
    if task in ("tile", "synthesize"):
        assert max(map(seam, (colour, *maps.values()))) < 1.1


@pytest.mark.parametrize("options", [DRAFT, {}])
def test_a_height_map_by_itself_gets_no_crease(options):
    assert curvature(refill(HEIGHT, HOLE, **options)) < 2 * curvature(HEIGHT)


@pytest.mark.parametrize("options", [DRAFT, {}, {"method": "neural", "iterations": 3}])
def test_a_normal_map_by_itself_stays_unit_length(options):
    normals = np.rint(255 * normal_map(COLOUR[..., 1] / 255, steepness=6)).astype(np.uint8)
    assert np.abs(lengths(refill(normals, HOLE, **options)) - 1).max() < 0.03


def test_a_name_vouches_for_a_worn_normal_map_but_not_for_a_photograph():
    worn = Picture(0.5 + 0.8 * (normal_map(HEIGHT) - 0.5))
    assert not detect_normal_map(worn).normals.has_z and detect_normal_map(worn, "wall_nor_gl").normals.has_z
    assert not detect_normal_map(Picture(texture()), "normal").normals
    noise = np.random.default_rng(0).normal((0.5, 0.5, 0.9), 0.02, (96, 96, 3))  # its slopes are of no surface
    assert not detect_normal_map(Picture(noise)).normals and detect_normal_map(Picture(noise), "wall_nor_gl").normals


GRATING = np.dstack([COLOUR, 255 * (np.indices((96, 96)) % 16 < 5).any(0)]).astype(np.uint8)


@pytest.mark.parametrize("task", [lambda image: synthesize(image, 160, tile=True), tile])
def test_the_pattern_of_the_alpha_is_made_with_the_colour(task):
    result = task(GRATING)
    alpha = result[..., 3]
    assert not np.array_equal(result[:8, :96], GRATING[:8])
    assert alpha.mean() == pytest.approx(GRATING[..., 3].mean(), rel=0.1)
    assert gap(alpha, np.roll(alpha, (16, 16), (0, 1))) < 15


def test_a_scrap_that_was_cut_out_still_gives_a_solid_texture():
    scrap = np.dstack([COLOUR, 255 * (np.hypot(*np.indices((96, 96)) - 48) < 44)]).astype(np.uint8)
    assert synthesize(scrap, 120, **DRAFT)[..., 3].min() == 255


def test_a_method_that_cannot_says_so():
    with pytest.raises(TexengineError, match="gatys cannot make a material's maps alike; use one of auto"):
        synthesize(COLOUR, maps=[HEIGHT], method="gatys")
    with pytest.raises(TexengineError, match="neural cannot fill a material's maps alike"):
        tile(COLOUR, maps=[HEIGHT], method="neural")
    with pytest.warns(TexengineWarning, match="pattern of the alpha is lost"):
        synthesize(GRATING, method="random-phase")


@pytest.mark.parametrize("task", [tile, lambda image, **options: synthesize(image, 200, tile=True, **options)])
def test_light_is_levelled_and_the_texture_is_kept(task):
    even = texture("gravel", 192)
    uneven = (even * np.linspace(0.45, 1, 192)[:, None]).astype(np.uint8)

    def spread(image):
        quarters = [part.mean() for part in np.array_split(image, 4, axis=1)]
        return max(quarters) / min(quarters) - 1

    result = task(uneven, level_light=True, **DRAFT)
    assert spread(result) < 0.08 < spread(uneven)
    assert result.std() / result.mean() == pytest.approx(even.std() / even.mean(), rel=0.1)


def test_levelling_the_light_changes_no_hue():
    """Green gives way to grey, as moss does to stone, and some of it is nearly white."""
    share = np.linspace(0, 1, 192)[:, None]
    image = (texture("gravel", 192) * (1 - share * (0.5, 0.3, 0.9)) * 1.4).clip(0, 255).astype(np.uint8)
    result, inner = tile(image, level_light=True, **DRAFT), np.s_[20:-20, 20:-20]
    before, after = (each[inner] / (each[inner].sum(2, keepdims=True) + 1e-6) for each in (image, result))
    assert gap(result[inner], image[inner]) > 5 and np.abs(after - before)[image[inner].sum(2) > 150].max() < 0.01


@pytest.mark.parametrize("width", [150, 157, 165, 171])
def test_a_regular_pattern_is_closed_across_the_edge(width):
    rows, columns = np.indices((128, width))
    lines = np.minimum(columns % 20, rows % 16) < 3
    wall = np.where(lines[..., None], np.uint8(230), texture("gravel", 128, width) // 3)
    result = tile(wall, **DRAFT)
    starts = np.flatnonzero(np.diff(np.tile(result[8::16].mean((0, 2)), 2) > 150, prepend=True))[1::2]
    # Half a period, spread over half the width, is 2.7 pixels in each; and each line starts on a whole pixel.
    assert not np.array_equal(result, wall)
    assert result.shape == wall.shape and np.diff(starts).min() >= 17 and np.diff(starts).max() <= 24
    np.testing.assert_array_equal(result[32:96, width // 4 : -(width // 4)], wall[32:96, width // 4 : -(width // 4)])


def test_a_synthesized_pattern_closes_at_a_size_that_is_no_whole_number_of_periods():
    solid = synthesize(GRATING, (200, 168), tile=True)[..., 3] > 0
    np.testing.assert_array_equal(solid, solid.all(0) | solid.all(1)[:, None])  # every bar runs right through
    assert solid.shape == (168, 200) and solid.mean() < 0.6


def is_green(image):
    return ndimage.uniform_filter(1.0 * image[..., 1] - image[..., 0], 9) > 0


@pytest.mark.slow
def test_a_guide_says_which_part_goes_where():
    exemplar, disc = (
        np.hstack([texture("fig", 128, 96), texture("grass", 128, 96)]),
        np.hypot(*np.indices((30, 30)) - 15) < 9,
    )
    guide = np.where(disc[..., None], (60, 140, 40), (210, 40, 20)).astype(np.uint8)
    result = synthesize(exemplar, 240, guide=guide)
    assert (is_green(result) == disc.repeat(8, 0).repeat(8, 1)).mean() > 0.92 and result[:40, :40, 1].std() > 12


def one_way_seam(image, axis):
    steps = np.abs(image.astype(float) - np.roll(image, 1, axis)).mean((1 - axis, 2))
    return steps[0] / np.quantile(steps[1:], 0.95)


@pytest.mark.parametrize(("wrap", "axis"), [("x", 1), ("y", 0)])
def test_wrapping_one_way_leaves_the_other_edges_and_a_trims_lanes(wrap, axis):
    lanes = np.expand_dims(np.linspace(0.3, 1, 96), (axis, 2))
    trim = (COLOUR * lanes).astype(np.uint8)
    tiled = tile(trim, wrap=wrap, band=8, **DRAFT)
    np.testing.assert_array_equal(tiled.take(range(8, 88), axis), trim.take(range(8, 88), axis))
    grown = synthesize(trim, (300, 96)[:: 2 * axis - 1], wrap=wrap)
    assert correlation(grown.mean((axis, 2)), lanes) > 0.95
    assert max(one_way_seam(each, axis) for each in (tiled, grown)) < 1.1 < one_way_seam(trim, axis)


def test_a_fill_on_the_edge_of_a_tile_still_tiles():
    tiling = np.dstack([0.5 + 0.1 * ndimage.gaussian_filter(clouds((96, 96), 0.1), 2, mode="wrap") * 8] * 3)
    mask = hole((96, 96), 10, 0, 30) | hole((96, 96), 50, 0, 30)
    with_wrap, without = (inpaint(tiling, mask, wrap=wrap, **DRAFT) for wrap in ("both", None))
    assert seam(with_wrap) < 1.3 < seam(without)


@pytest.mark.parametrize("turn", ["none", "auto"])
def test_a_large_texture_has_no_line_that_its_exemplar_lacks(turn):
    def steps(image, axis):
        return np.abs(np.diff(1.0 * image[..., 1], axis=axis)).mean(1 - axis)

    exemplar = texture("grass", 128)
    result = synthesize(exemplar, 640, tile=True, turn=turn, **DRAFT)
    for axis in (0, 1):
        # A turned piece shows the exemplar's steps down it as steps across.
        own = np.concatenate([steps(exemplar, each) for each in ((axis,) if turn == "none" else (0, 1))])
        found = steps(result, axis)
        assert own.min() < found.min() and found.max() < own.max()


@pytest.mark.slow
def test_a_landmark_is_no_more_frequent_than_in_the_exemplar_and_not_beside_itself():
    exemplar = texture("grass", 128).copy()
    exemplar[60:66, 60:66] = 255, 0, 255
    result = synthesize(exemplar, 640, tile=True, **DRAFT)
    marks, count = ndimage.label(result[..., 2] > 200)
    places = np.array(ndimage.center_of_mass(marks > 0, marks, range(1, count + 1)))
    nearest = np.sort(np.linalg.norm(places[:, None] - places, axis=2))[:, 1]
    assert 2 < count <= 25 and np.quantile(nearest, 0.2) > 100


def test_the_command_writes_each_map_under_its_name_in_its_depth(run):
    Image.fromarray(COLOUR).save("colour.png")
    Image.fromarray((65535 * HEIGHT).astype(np.uint16)).save("height.tif")
    Image.fromarray((255 * normal_map(HEIGHT)).astype(np.uint8)).save("wall_n.png")
    assert run("synthesize colour.png --with height.tif --with wall_n.png --size 120x80 --tile -o set") == (0, "")
    found = {path.name: (Image.open(path).mode, Image.open(path).size) for path in Path("set").iterdir()}
    assert found == {
        "colour.png": ("RGB", (120, 80)),
        "height.tif": ("I;16", (120, 80)),
        "wall_n.png": ("RGB", (120, 80)),
    }


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("photo.png --with small.png -o out", "small.png is 40x50 but the first image is 64x64"),
        ("photo.png --with mask.png -o out.png", "give a folder"),
        ("photo.png --with mask.png -o .", "--overwrite"),
        ("photo.png none.png --with mask.png -o out", "one image"),
    ],
)
def test_a_mistake_in_a_set_is_one_sentence(run, line, words):
    status, said = run(f"tile {line}")
    assert status == 1 and words in said and said.count("\n") == 1
