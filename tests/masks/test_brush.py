"""Strokes, as the hosts' brushes send them."""

import numpy as np

from support import hole
from texengine.masks.brush import rasterise_strokes
from texengine.masks.loops import BrushStroke

LOOP = np.array([[10, 10], [50, 10], [50, 50], [10, 50], [10, 10]])


def test_a_closed_loop_means_its_inside_and_an_open_one_does_not():
    assert rasterise_strokes([BrushStroke(LOOP, 2)], (64, 64))[hole(top=10, left=10, side=40)].all()
    assert not rasterise_strokes([BrushStroke(LOOP[:-1], 2)], (64, 64))[30, 30]


def test_what_is_erased_inside_a_loop_stays_erased():
    mask = rasterise_strokes([BrushStroke(LOOP, 2), BrushStroke(np.array([[30, 30]]), 5, erases=True)], (64, 64))
    assert mask[20, 20] and not mask[30, 30]


def paint(*paths):
    return rasterise_strokes(
        [each if isinstance(each, BrushStroke) else BrushStroke(each, 2) for each in paths], (64, 64)
    )


def test_a_loop_may_have_a_gap_or_a_tail_or_be_drawn_in_pieces():
    assert paint([*LOOP[:-1], (10, 19)])[30, 30]
    lasso = paint([(4, 25), (55, 25), (55, 55), (25, 55), (25, 4)])
    assert lasso[40, 40] and not lasso[18, 18]
    assert paint(LOOP[:2], LOOP[3:1:-1], LOOP[1:3], LOOP[3:])[30, 30]


def test_erased_paint_closes_no_loop_until_it_is_painted_again():
    strokes = LOOP[:-1], BrushStroke([(50, 30)], 8, erases=True), LOOP[-2:]
    assert not paint(*strokes)[30, 30]
    assert paint(*strokes, [(50, 20), (50, 40)])[30, 30]


def test_the_pictures_edge_closes_a_loop_but_no_wire():
    assert paint([(-5, 10), (30, 10), (30, 50), (-5, 50)])[30, 3]
    assert paint([(40, 64), (42, 42), (64, 40)])[60, 60]
    assert paint([(0, 20), (32, 40), (64, 20)]).mean() < 0.1 and paint([(0, 50), (26, 26), (50, 0)]).mean() < 0.1


def test_three_crossing_wires_leave_the_triangle_between_them():
    assert not paint([(2, 50), (62, 50)], [(5, 62), (38, 2)], [(59, 62), (26, 2)])[36, 32]


def test_a_gap_between_strokes_that_is_smaller_than_the_brush_is_filled():
    grid = [(5, 20), (60, 20)], [(5, 27), (60, 27)], [(20, 5), (20, 60)], [(27, 5), (27, 60)]
    assert paint(*grid)[23, 23] and not paint(*grid[:3])[23, 23]
