"""Marks that correct one another, with the real detector and SAM."""

import numpy as np
import pytest
from PIL import Image

from support import EXAMPLES
from texengine.options import Settings
from texengine.picture.picture import Picture
from texengine.progress import Reporter
from texengine.tasks.marks import Mark, Marker

DOGS = np.array(Image.open(EXAMPLES / "dogs.jpg"))
HEAD, EAR, WALL = np.s_[100:210, 170:270], np.s_[200:230, 260:285], np.s_[60:280, 380:600]


def marked(marker, *marks):
    return marker.mask_of(marks, Settings(), Reporter())


@pytest.mark.slow
def test_a_stroke_takes_a_thing_that_it_mostly_covers_and_else_only_its_paint(models):
    marker = Marker(DOGS.shape[:2], lambda: Picture(DOGS))
    scribble = Mark("snap", ((170, 115), (270, 115), (170, 165), (270, 165), (200, 200)), 24)
    assert marked(marker, scribble).mask[EAR].all()
    nose = marked(marker, Mark("snap", ((245, 172), (252, 172)), 12)).mask
    assert nose[172, 248] and not nose[100:150].any()
    bare = Mark("snap", ((380, 60), (600, 60), (600, 280), (380, 280), (380, 60)), 4)
    assert marked(marker, bare).mask[WALL].all()
    assert not marked(marker, bare, Mark("not_at", ((500, 200),))).mask[190:210, 490:510].any()

    dog, eraser = Mark("at", ((220, 130),)), Mark("erase", ((220, 130),), 20)
    assert not marked(marker, dog, eraser).mask[130, 220] and marked(marker, eraser, dog).mask[HEAD].all()


def test_without_the_models_a_stroke_is_its_paint_and_a_click_names_the_fix():
    mask, failures = marked(Marker(DOGS.shape[:2], None), Mark("snap", ((50, 50),), 10), Mark("at", ((220, 130),)))
    assert mask[50, 50] and mask.sum() < 400 and failures.keys() == {1} and "install weights" in failures[1]
