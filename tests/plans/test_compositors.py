"""Drawing along source maps that are made by hand."""

import numpy as np
import pytest

from support import gap, hole
from support.scenes import clouds, normal_map
from texengine.content.kinds import content_of
from texengine.content.normal_maps import GREEN_DOWN, GREEN_UP, detect_normal_map
from texengine.imaging.regions import Wrap
from texengine.imaging.warp import shift
from texengine.picture.picture import Picture
from texengine.plans.fill_compositor import composite_fill
from texengine.plans.scene import Content, Scene
from texengine.plans.source_map import SourceMap
from texengine.plans.texture_compositor import TextureCompositor

HEIGHT = (0.5 + 0.12 * clouds((96, 96), 5)).astype(np.float32)
RAMP = np.tile(np.linspace(0.1, 0.9, 96, dtype=np.float32)[:, None], (96, 1, 3))


def test_a_fill_takes_its_sources_gradients_and_its_rims_colour():
    mask = hole((96, 96), 30, 10, 24)
    source_map = SourceMap(np.zeros((96, 96), int), shift(np.array([[0, 40]])))
    filled = composite_fill(source_map, Scene(RAMP * ~mask[..., None], mask, RAMP, ~mask))
    assert gap(filled[mask], RAMP[mask]) < 0.01 and gap(source_map.copy(RAMP)[mask], RAMP[mask]) > 0.3


@pytest.mark.parametrize("undrawn", [0, 2])
def test_a_dark_thing_that_ends_at_the_rim_leaves_no_haze(undrawn):
    sky, mask = np.full((96, 192, 3), (0.1, 0.45, 0.75), np.float32), hole((96, 192), 10, 10, 60)
    sky[70:, 30:50] = 0.05
    sample = ~mask
    sample[70 - undrawn : 70, 130:150] = False  # where the patch has nothing to put beside the thing
    scene = Scene(sky, mask, sky, sample, content=Content(is_light=True))
    filled = composite_fill(SourceMap(np.zeros((96, 192), int), shift([[0, 100]])), scene)
    assert np.abs(filled[10:67, 10:70] - sky[0, 0]).max() < 2 / 255


def test_a_patch_that_is_made_brighter_keeps_its_shadows_black():
    wall, mask = np.full((96, 192, 3), 0.6, np.float32), hole((96, 192), 10, 10, 60)
    wall[:, 96:], wall[30:50, 130:150] = 0.48, 0
    scene = Scene(wall, mask, wall, ~mask, content=Content(is_light=True))
    filled = composite_fill(SourceMap(np.zeros((96, 192), int), shift([[0, 100]])), scene)
    assert filled[32:48, 32:48].max() < 0.04 and gap(filled[12:26, 12:68], wall[:14, :56]) < 0.01


@pytest.mark.parametrize("convention", [GREEN_UP, GREEN_DOWN])
@pytest.mark.parametrize(
    ("transform", "move"),
    [([[1, 0, 0], [0, -1, 95], [0, 0, 1]], np.fliplr), ([[0, 1, 0], [-1, 0, 95], [0, 0, 1]], np.rot90)],
)
def test_normals_turn_with_their_source(convention, transform, move):
    normals, everything = normal_map(HEIGHT, convention), np.ones((96, 96), bool)
    picture = detect_normal_map(Picture(normals))
    found = picture.normals.convention
    scene = Scene(np.zeros_like(normals), everything, normals, everything, content=content_of(picture))
    drawn = composite_fill(SourceMap(np.zeros((96, 96), int), np.array([transform], float)), scene)
    assert found == convention and gap(drawn[4:-4, 4:-4], normal_map(move(HEIGHT), convention)[4:-4, 4:-4]) < 0.003


@pytest.mark.parametrize("wrap", [Wrap(), Wrap(across=True), Wrap(down=True), Wrap(True, True)])
@pytest.mark.parametrize("smooth", [False, True])
def test_the_compositor_spreads_a_step_and_joins_only_the_edges_that_wrap(wrap, smooth):
    slope = np.indices((100, 100), np.float32).sum(0)[..., None] / 200
    origins = np.dstack(np.indices((50, 70))) + 5
    origins[10:40, 20:50] += 20
    plan = SourceMap.of_origins(origins)
    compositor = TextureCompositor(plan, np.ones((100, 100), bool), wrap)
    drawn = compositor.draw(
        compositor.gather(lambda places, _: slope[tuple(places.astype(int).T)])[:, 0], smooth=smooth
    )
    for axis, wraps in enumerate(wrap):
        steps = np.abs(drawn - np.roll(drawn, 1, axis)).max(1 - axis)
        assert steps[1:].max() < 0.06 and (steps[0] < 0.06) == wraps
    assert np.abs(np.diff(plan.copy(slope), axis=0)).max() > 0.19
