"""Turned pieces hide repeats, where the exemplar has no direction."""

import numpy as np
import pytest
from scipy import ndimage

from benchmarks.repeats import twin_share
from support import gap, seam, stripes, texture
from support.elements import pebbles
from support.scenes import clouds, normal_map
from texengine import synthesize
from texengine.content.directions import turns_for
from texengine.quilting.elements import find_elements

GRAVEL, DRAFT = texture("gravel", 128), {"quality": "draft"}
BUMPS = clouds((192, 192), 3)


def allowed(*planes):
    return turns_for("auto", planes, np.ones(planes[0].shape, bool))


def test_a_texture_with_no_direction_takes_any_turn():
    assert len(allowed(BUMPS)) > 24


@pytest.mark.parametrize("sigma", [(1, 12), (12, 1)])
def test_grain_is_never_turned_even_if_only_one_map_has_it(sigma):
    grain = ndimage.gaussian_filter(np.random.default_rng(0).normal(0, 3, (192, 192)), sigma)
    assert len(allowed(grain)) == len(allowed(BUMPS, grain)) == 1


@pytest.mark.parametrize("axis", [0, 1])
def test_light_keeps_coming_from_its_side(axis):
    turns = allowed(BUMPS + 4 * np.gradient(BUMPS, axis=axis))
    assert len(turns) > 1 and min(turn[axis, axis] for turn in turns) > 0


def test_the_sharp_side_of_a_shadow_keeps_its_side():
    dots = ndimage.gaussian_filter(1.0 * (clouds((192, 192), 2) > 1), 0.7)
    shadows = sum(np.roll(dots, step, 0) for step in (2, 3, 4)) / 3
    turns = allowed(np.maximum(dots, 0.5 - shadows / 2))
    assert min(turn[0, 0] for turn in turns) > 0


def test_turns_halve_the_twins():
    turned, unturned = (synthesize(GRAVEL, 256, tile=True, turn=turn) for turn in ("auto", "none"))
    assert twin_share(turned, 16) < twin_share(unturned, 16) / 2 and seam(turned) < 1.1
    assert np.abs(np.diff(1.0 * turned)).mean() == pytest.approx(np.abs(np.diff(1.0 * unturned)).mean(), abs=1)


def gradients_of_origins(turn):
    """The commonest ways in which the exemplar's row and column run across the result."""
    rows, columns = np.indices((128, 128), np.float32)
    _, maps = synthesize(GRAVEL, 384, turn=turn, maps=[rows, columns], **DRAFT)
    slopes = np.stack([each for plane in maps for each in np.gradient(plane)], -1).reshape(-1, 4).round(1) + 0.0
    ways, counts = np.unique(slopes, axis=0, return_counts=True)
    return {tuple(way) for way in ways[counts > 0.02 * len(slopes)].tolist()}


def test_each_choice_gives_its_own_turns():
    assert gradients_of_origins("none") == {(1, 0, 0, 1)}
    assert gradients_of_origins("mirror") == {(1, 0, 0, 1), (1, 0, 0, -1)}
    assert gradients_of_origins("flip") == {(down, 0, 0, across) for down in (1, -1) for across in (1, -1)}
    assert any(way[1] for way in gradients_of_origins("any"))


def test_a_regular_pattern_is_left_unturned():
    dots = np.uint8(255) * (np.hypot(*(np.indices((96, 96)) % 16 - 7.5)) < 5) // 2 + texture("grass", 96)[..., 1] // 4
    np.testing.assert_array_equal(synthesize(dots, 192, **DRAFT), synthesize(dots, 192, turn="none", **DRAFT))


@pytest.mark.parametrize("convention", [1, -1])
def test_normals_still_describe_the_height_at_any_angle(convention):
    height = (0.5 + 0.1 * clouds((128, 128), 3)).astype(np.float32)
    normals, (made,) = synthesize(normal_map(height, convention), 400, tile=True, maps=[height], turn="any")
    errors = np.abs(normals - normal_map(made, convention))[..., :2].max(2)
    assert np.median(errors) < 0.1 * np.abs(normals[..., :2] - 0.5).mean()
    assert np.abs(np.linalg.norm(2 * normals - 1, axis=2) - 1).max() < 0.03


def test_pixel_art_is_turned_only_by_right_angles():
    art = np.uint8(60) * np.digitize(clouds((48, 48), 1.5), [-0.5, 0.5]).astype(np.uint8).repeat(2, 0).repeat(2, 1)
    result = synthesize(art, 500, turn="any", quality="standard")
    lone = (result != np.roll(result, 1, 0)) & (result != np.roll(result, -1, 0))
    assert set(np.unique(result)) == set(np.unique(art)) and lone.mean() < 0.01


def test_no_piece_meets_its_own_mirror_image():
    result = synthesize(GRAVEL, 320, turn="mirror").mean(2)
    for reach in (0, 1):  # about a pixel, or between two
        differences = sum(
            np.abs(np.roll(result, step, 1) - np.roll(result, reach - step - 1, 1)) for step in range(1, 9)
        )
        assert ndimage.uniform_filter1d(differences / 8, 24, axis=0)[12:-12, 10:-10].min() > 6


@pytest.mark.slow
def test_all_of_a_large_exemplar_is_used():
    rows, columns = np.indices((1400, 2100), np.float32)
    exemplar = (
        np.tile(texture("grass", 256), (6, 9, 1))[:1400, :2100] // 2
        + np.uint8(40 * clouds((1400, 2100), 2) > 0)[..., None] * 60
    )
    _, maps = synthesize(exemplar, 1400, maps=[rows, columns], turn="none", **DRAFT)
    shares = np.histogram2d(*(each.ravel() for each in maps), (2, 3), [(0, 1400), (0, 2100)])[0] / 1400**2
    assert shares.min() > 0.01


def test_the_parts_of_a_large_pattern_stay_in_step():
    """The pattern drifts by half a period over the exemplar, as in a photograph."""
    rows, columns = np.indices((300, 1300))
    lines = np.minimum(rows % 16, (columns + 8 * (columns > 300) * (columns < 1000)) % 16) < 3
    exemplar = np.uint8(200) * lines + np.tile(texture("grass", 256)[..., 1], (2, 6))[:300, :1300] // 8
    result = synthesize(exemplar, 160, tile=True) > 150
    assert result.all(0).sum() > 0.8 * 30 and result.all(1).sum() > 0.8 * 30


def test_elements_are_found_in_pebbles_and_not_in_grass():
    image = np.kron(pebbles(128), np.ones((2, 2, 1))).astype(np.float32) / 255
    everywhere = np.ones((256, 256), bool)
    inside, is_pebble = find_elements(image, everywhere) > 0.1, image.max(2) > 0.5
    assert inside[ndimage.binary_erosion(is_pebble, iterations=5)].mean() > 0.6 and inside[~is_pebble].mean() < 0.1
    assert not find_elements(texture("grass", 256) / np.float32(255), everywhere).any()


@pytest.mark.parametrize("shape", [(1, 1), (1, 96), (96, 2)])
def test_a_thin_exemplar_takes_no_more_steps_than_any_other(shape):
    steps, exemplar = [], np.tile(stripes(), (3, 3, 1))[: shape[0], : shape[1]]
    result = synthesize(exemplar, 256, progress=steps.append, **DRAFT)
    assert len(steps) < 200 and gap(result.mean(), exemplar.mean()) < 10
