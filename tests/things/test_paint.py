"""Rough loops and strokes."""

import numpy as np
from PIL import Image, ImageDraw

from texengine.things.paint import enclosed_by_loop, separate_strokes


def strokes(*arcs):
    mask = Image.new("1", (400, 300))
    for box, start, end in arcs:
        ImageDraw.Draw(mask).arc(box, start, end, 1, 4)
    return list(separate_strokes(np.array(mask)))


def test_a_loop_encloses_its_inside_though_it_is_broken_in_two():
    (loop,) = strokes(((50, 50, 250, 250), 5, 175), ((50, 50, 250, 250), 185, 355))
    inside = enclosed_by_loop(loop, (300, 400))
    assert inside[45:155, 45:155].all() and not inside[:20, :20].any()


def test_a_loop_may_run_off_the_picture_and_an_arc_within_it_encloses_nothing():
    (cut_off,), (arc,) = strokes(((100, 200, 300, 400), 180, 360)), strokes(((100, 100, 300, 300), 180, 360))
    assert enclosed_by_loop(cut_off, (300, 400)).mean() > 0.6 and not enclosed_by_loop(arc, (300, 400)).any()


def test_strokes_that_are_apart_stay_apart():
    assert len(strokes(((10, 10, 90, 90), 0, 360), ((130, 10, 210, 90), 0, 360), ((300, 200, 380, 280), 0, 90))) == 3
