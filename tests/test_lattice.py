"""Regular patterns at any slant: finding their steps, and keeping a large result in step."""

import numpy as np
import pytest
from scipy import ndimage

from scenes import clouds
from support import stripes, texture
from texengine import synthesize
from texengine.imaging.lattice import find_lattice
from texengine.imaging.periods import in_whole_periods
from texengine.imaging.regions import Wrap
from texengine.methods import fresh_grain
from texengine.quilting.steering import lattice_waves

SLANTED, BRICKS = np.array([[5.3, 17.4], [17.4, -5.3]]), np.array([[10.0, -14], [10, 14]])
WHOLE, BOTH, DRAFT = np.ones((128, 128), bool), Wrap(True, True), {"quality": "draft"}
GRAIN = 0.8 + 0.4 * texture("gravel", 128) / 255


def dots(lattice):
    cells = np.dstack(np.indices((128, 128))) @ np.linalg.inv(lattice)
    distance = np.linalg.norm((cells - np.rint(cells)) @ lattice, axis=2)
    return (GRAIN * (40 + 160 * (4.5 - distance).clip(0, 1))[..., None]).astype(np.uint8)


def worst_misstep(image):
    """How far, in pixels, any dot's neighbour is from where the slanted lattice has it."""
    marks, count = ndimage.label(image[..., 1] > 120)
    places = np.array(ndimage.center_of_mass(marks > 0, marks, range(1, count + 1)))
    inner = places[((places > 30) & (places < np.array(image.shape[:2]) - 30)).all(1)]
    return max(np.linalg.norm((inner + step)[:, None] - places, axis=2).min(1).max() for step in SLANTED)


@pytest.mark.parametrize("lattice", [SLANTED, BRICKS])
@pytest.mark.parametrize("sample", [WHOLE, np.hypot(*np.indices((128, 128)) - 64) < 60])
def test_the_steps_are_found_to_a_fraction_of_a_pixel(lattice, sample):
    found = find_lattice(dots(lattice) / np.float32(255) * sample[..., None], sample)
    either_way = np.concatenate([found, -found])
    assert np.linalg.norm(lattice[:, None] - either_way, axis=2).min(1).max() < 0.2


@pytest.mark.parametrize(
    "image",
    [texture("gravel", 128), stripes(128, 128) * GRAIN, np.dstack([128 + 40 * clouds((128, 128), 20)] * 3), 0 * GRAIN],
    ids=["gravel", "stripes", "sky", "flat"],
)
def test_what_does_not_repeat_both_ways_has_no_lattice(image):
    assert find_lattice((image / 255).astype(np.float32), WHOLE) is None


def test_a_slanted_pattern_closes_across_the_edges_of_a_tile():
    result = synthesize(dots(SLANTED), 420, tile=True, **DRAFT)
    assert worst_misstep(np.pad(result, ((60, 60), (60, 60), (0, 0)), "wrap")) < 3


def test_a_large_regular_pattern_is_not_mixed_with_the_networks(monkeypatch):
    monkeypatch.setattr(fresh_grain, "grow", lambda *_: pytest.fail("the network ran"))
    assert worst_misstep(synthesize(dots(SLANTED), 500)) < 3


def test_bricks_close_after_an_even_number_of_courses():
    assert in_whole_periods([10, 28], None, (212, 280), BOTH) == (210, 280)
    assert in_whole_periods([10, 28], BRICKS, (212, 280), BOTH) == (220, 280)


def test_patches_are_not_held_to_a_lattice_that_they_cannot_keep():
    def steering(sources=WHOLE, side=420):
        return lattice_waves(SLANTED, sources, (side, side), BOTH, spacing=30)

    assert steering() and not steering(sources=WHOLE[:10]) and not steering(side=66)
