"""A canvas that is optimised in overlapping tiles shows no trace of them."""

import numpy as np
import pytest
from PIL import Image

from support import seam, texture
from texengine import synthesize
from texengine.imaging.regions import Wrap
from texengine.neural import tiling
from texengine.plans.scene import Boundary, Scene
from texengine.recipes.papers import GATYS


@pytest.mark.parametrize("wrap", [False, True])
@pytest.mark.slow
def test_a_large_result_is_made_in_tiles_with_no_line_between(monkeypatch, wrap):
    monkeypatch.setattr(tiling, "TILE_SIDE", 64)
    grain = np.array(Image.fromarray(texture("gravel", 256)).reduce(4))  # at full size, its own steps vary by 1.7
    result = synthesize(grain, (128, 100), tile=wrap, loss="whitened-gram", iterations=10, scales=0).astype(float)
    assert result.shape == (100, 128, 3)
    for axis in (0, 1):
        steps = np.abs(result - np.roll(result, 2, axis)).mean((1 - axis, 2))[2:]
        assert steps[1:-1].min() / np.median(steps) > 0.55 and steps.max() / np.median(steps) < 1.6
    assert not wrap or seam(result) < 1.25


@pytest.mark.parametrize("wrap", [False, True])
@pytest.mark.parametrize("start", ["patches", "noise"])
@pytest.mark.slow
def test_each_row_and_column_has_the_contrast_that_it_has_without_tiles(monkeypatch, start, wrap):
    smooth = np.array(Image.fromarray(texture("gravel", 256)).resize((96, 96), Image.LANCZOS).resize((192, 192)))
    exemplar, method = (smooth[:96, :96], "gatys") if start == "noise" else (texture("gravel", 64), "auto")

    def steps():
        options = {"method": method, "loss": "whitened-gram", "iterations": 10, "scales": 0}
        result = synthesize(exemplar, (128, 100), tile=wrap, **options).astype(float)
        return np.concatenate([np.abs(result - np.roll(result, 2, axis)).mean((1 - axis, 2)) for axis in (0, 1)])

    whole = steps()
    monkeypatch.setattr(tiling, "TILE_SIDE", 64)
    ratios = steps() / whole
    assert np.ptp(ratios) > 0, "it was not divided"
    assert ratios.min() / np.median(ratios) > 0.8 and ratios.max() / np.median(ratios) < 1.25


@pytest.mark.parametrize(("height", "wrap"), [(8, False), (40, True), (600, True)])
def test_tiles_cover_the_hole_and_fade_into_each_other(height, wrap):
    canvas, everything = np.full((height, 1000, 3), 9, np.float32), np.ones((height, 1000), bool)
    scene = Scene(canvas, everything, canvas, everything, boundary=Boundary(wrap=Wrap(wrap, wrap)))
    for number, tile in enumerate(tiling.divide_into_tiles(scene, GATYS)):
        assert not wrap or tile.window.shape[0] <= height
        beneath = canvas[tile.window.wrapped(canvas.shape)]
        tile.paste_into(canvas, beneath, np.full_like(beneath, number % 2))
    assert canvas.min() < 0.01 and 0.99 < canvas.max() < 1.01 and np.abs(np.diff(canvas, axis=1)).max() < 0.11
