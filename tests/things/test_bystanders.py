"""Which things a hole must avoid, given their outlines; and which fills look for them."""

import warnings

import numpy as np
import pytest

import texengine
from support import hole, texture
from texengine import TexengineWarning
from texengine.imaging.regions import Box
from texengine.masks.holes import find_holes
from texengine.things.bystanders import Bystanders
from texengine.things.detector import Detection
from texengine.things.outline import Grid

GRID = Grid(Box(0, 0, 300, 400), (300, 400))
PHOTO, MASK = texture("gravel", 192), hole((192, 192), 70, 70, 40)


def area(box):
    mask = np.zeros(GRID.shape, bool)
    mask[box.slices] = True
    return mask


def avoided(hole_box, *things):
    """For each thing, whether the hole avoids it."""
    mask = area(hole_box)
    bystanders = Bystanders(GRID, mask, [(Detection("person", 1, box), area(box) & ~mask) for box in things])
    outline = bystanders.to_avoid(find_holes(mask)[0])
    return [outline is not None and bool(outline.mask[area(box) & ~mask].all()) for box in things]


def test_a_neighbour_is_avoided_even_if_the_hole_runs_along_it():
    assert avoided(Box(80, 180, 260, 240), Box(70, 120, 260, 190)) == [True]


def test_a_hole_on_a_thing_takes_from_it_and_still_avoids_the_next():
    assert avoided(Box(120, 140, 160, 180), Box(60, 110, 260, 200), Box(60, 205, 260, 260)) == [False, True]


def test_a_thing_that_shows_on_both_sides_of_the_hole_is_continued():
    assert avoided(Box(90, 180, 280, 220), Box(110, 60, 210, 340)) == [False]


def test_a_gap_in_a_group_is_not_filled_with_its_neighbours_but_one_in_a_crowd_is():
    row = [Box(100, left, 260, left + 50) for left in (80, 130, 230, 280)]
    behind = [Box(50, left, 180, left + 55) for left in (150, 205)]
    assert all(avoided(Box(95, 180, 262, 230), *row)) and not any(avoided(Box(95, 180, 262, 230), *row, *behind))


def test_without_the_models_a_fill_runs_as_if_switched_off_with_a_note():
    with pytest.warns(TexengineWarning, match="DETR's weights.*texengine install weights.*may copy people"):
        filled = texengine.inpaint(PHOTO, MASK)
    np.testing.assert_array_equal(filled, texengine.inpaint(PHOTO, MASK, avoid_things=False))


@pytest.mark.parametrize(
    "arguments",
    [
        {"avoid_things": False},
        {"quality": "draft"},
        {"mask": hole((192, 192), 70, 70, 20)},
        {"sample": ~MASK},
        {"exemplar": PHOTO},
        {"wrap": "both"},
        {"maps": [PHOTO[..., 0]]},
    ],
    ids=lambda arguments: next(iter(arguments)),
)
def test_drafts_specks_samples_textures_and_materials_do_not_ask_for_the_models(arguments):
    class Begun(Exception):
        pass

    def stop(report):
        if report.stage == "placing patches":
            raise Begun

    with warnings.catch_warnings(), pytest.raises(Begun):
        warnings.filterwarnings("error", "DETR")
        texengine.inpaint(PHOTO, **{"mask": MASK} | arguments, progress=stop)
