"""Saying what to select. A mistake is refused before any model is loaded."""

from pathlib import Path

import numpy as np
import pytest

import texengine
from support import texture
from texengine import TexengineError
from texengine.imaging.regions import Box
from texengine.things.kinds import GROUPS, kinds_named
from texengine.things.prompts import Prompts


def parse(at=None, box=None, things=None):
    return Prompts.parse((100, 200), at, None, box, None, things)


@pytest.mark.parametrize(
    "at", [[(150, 20), (3, 4)], np.array([[150.2, 20], [3, 4]]), "150,20; 3,4", ("150, 20", "(3, 4)"), "150 20\n3 4;"]
)
def test_points_are_x_and_y_in_any_usual_form(at):
    assert parse(at).at == [(20, 150), (4, 3)]


def test_one_point_or_box_needs_no_list_and_a_box_may_overhang():
    assert parse((150, 20)).at == [(20, 150)] and parse(box=(-5, 10, 500, 60)).boxes == [Box(10, 0, 60, 200)]


def test_kinds_are_taken_in_the_singular_the_plural_and_together():
    assert kinds_named("Buses") == {"bus"} and kinds_named("traffic_lights") == {"traffic light"}
    assert parse(things=["animal", "cars, people"]).kinds == GROUPS["animals"] | {"car", "person"}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--at 64,10", "64,10 is outside the picture; X runs from 0 at its left to 63"),
        ("--at 10,-1", "outside the picture"),
        ("--at 10", "'10' is not a point; write it as X,Y"),
        ("--at nan,3", "not a point"),
        ("--box 30,30,10,10", "not with a width and a height"),
        ("--box 70,0,90,20", "outside the picture"),
        ("--things cart", "no kind of thing called 'cart'. Is it ca"),
        ("--not-at 5,5", "Nothing is selected to take a part away from"),
        ("--at 5,5", "DETR's weights are not installed, and TEXENGINE_OFFLINE is set; run `texengine install weights`"),
    ],
)
@pytest.mark.parametrize("command", ["select", "inpaint"])
def test_a_mistake_is_explained_and_nothing_is_written(run, command, flags, words):
    status, said = run(f"{command} photo.png {flags} -o out.png")
    assert status == 1 and words in said and not Path("out.png").exists()


def test_select_needs_a_prompt():
    with pytest.raises(TexengineError, match="Say what to select"):
        texengine.select(texture())
