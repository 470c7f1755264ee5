"""Planes and vanishing points. Errors are in 8-bit levels."""

import numpy as np

from support import scenes
from support.fills import DRAFT, error
from support.scenes import disc
from texengine.completion.perspective import find_perspective
from texengine.completion.workspace import Workspace
from texengine.plans.scene import Boundary, Scene


def test_a_tiled_floor_keeps_its_perspective():
    assert error(scenes.tiled_floor(), disc((256, 320), 65), **DRAFT) < 8


def test_planks_keep_to_their_rays_from_the_vanishing_point():
    assert error(scenes.planks(), disc((256, 320), 70), **DRAFT) < 10


def test_a_wall_with_one_family_of_lines_has_a_level_horizon():
    wall, mask = scenes.ribbed_wall(), disc((256, 320), 55, (150, 95))
    planes = find_perspective(
        Workspace(Scene(wall, mask, wall, ~mask, boundary=Boundary(origin=(0, 0)))), np.random.default_rng(0)
    ).planes
    assert abs(planes[0][2, 1]) < 0.05 * abs(planes[0][2, 0])
