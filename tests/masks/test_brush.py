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
