"""Cast shadows, drawn on real ground."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from support import EXAMPLES
from texengine.imaging.regions import Box
from texengine.picture.picture import Picture
from texengine.things.outline import Grid, Outline
from texengine.things.shadows import find_shadow

GROUND = np.array(Image.open(EXAMPLES / "fir.jpg").crop((0, 780, 480, 930)).resize((480, 300)))
GRID = Grid(Box(0, 0, 300, 480), (300, 480))


def shape(*corners):
    mask = Image.new("1", (480, 300))
    ImageDraw.Draw(mask).polygon(corners, 1)
    return np.array(mask)


def post(left):
    return shape((left, 80), (left + 30, 80), (left + 30, 200), (left, 200))


def cast_by(left, length=110):
    return shape((left, 192), (left + length, 196), (left + length, 216), (left, 206)) & ~post(left)


def found(dark, factors=(0.45, 0.48, 0.6), left=150, other=None):
    photo = np.where(dark[..., None], GROUND * factors, GROUND).astype(np.uint8)
    others = {} if other is None else {Box.around(post(other)): lambda: Outline.of_mask(GRID, post(other))}
    photo[post(left) | (other is not None and post(other))] = (200, 30, 30)
    shadow = find_shadow(Picture(photo), [Outline.of_mask(GRID, post(left))], others)
    return np.zeros_like(dark) if shadow is None else shadow.on(GRID)


def test_a_shadow_at_the_foot_is_taken_and_no_more():
    shadow = found(cast_by(150))
    assert shadow[cast_by(150)].mean() > 0.85 and shadow.sum() < 1.3 * cast_by(150).sum()


@pytest.mark.parametrize(
    ("dark", "factors"),
    [
        (cast_by(150), (0.9, 0.3, 0.2)),
        (np.roll(cast_by(150), 40, 0), (0.45, 0.48, 0.6)),
        (shape((150, 195), (480, 195), (480, 212), (150, 212)), (0.45, 0.48, 0.6)),
        (shape((80, 195), (260, 195), (260, 212), (80, 212)), (0.45, 0.48, 0.6)),
    ],
    ids=["a brown log", "apart from the foot", "a kerb that runs on", "on both sides"],
)
def test_where_there_is_doubt_none_is_taken(dark, factors):
    assert not found(dark, factors).any()


def test_shadows_that_touch_go_each_to_its_own_thing():
    first, second = cast_by(150, 105), cast_by(250, 105)
    of_first, of_second = found(first | second, left=150, other=250), found(first | second, left=250, other=150)
    assert of_first[first].mean() > 0.75 and of_first[second].mean() < 0.1
    assert of_second[second].mean() > 0.75 and of_second[first].mean() < 0.1
