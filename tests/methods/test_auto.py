"""The default synthesis: what it copies, and when it makes new grain."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from support import ROOT, gap, seam, texture
from support.scenes import clouds
from texengine import synthesize
from texengine.methods import microtexture

SAND = (128 + 25 * clouds((96, 96), 0.8)[..., None] * (1, 0.9, 0.7)).clip(0, 255).astype(np.uint8)


def share_copied(result, exemplar, side):
    """Of the result's windows, those that correlate closely with one of the exemplar's."""
    image, ones = exemplar.mean(2), np.ones((side, side))
    sums, squares = (signal.correlate(plane, ones, "valid") for plane in (image, image**2))
    norms = np.sqrt(squares - sums**2 / side**2)
    windows = sliding_window_view(result.mean(2), (side, side))[:: side // 2, :: side // 2].reshape(-1, side, side)
    windows = windows - windows.mean((1, 2), keepdims=True)
    return np.mean(
        [(signal.correlate(image, each, "valid") / norms).max() > 0.95 * np.linalg.norm(each) for each in windows]
    )


def test_a_result_of_the_exemplars_size_has_its_small_parts_but_no_large_one():
    exemplar = texture("gravel", 128)
    result = synthesize(exemplar)
    assert share_copied(result, exemplar, 64) < 0.15 and share_copied(result, exemplar, 8) > 0.4


def test_a_small_result_from_a_large_exemplar_comes_from_a_typical_part_of_it():
    exemplar = np.zeros((700, 700, 3), np.uint8)
    exemplar[400:656, 400:656] = texture("grass", 256)
    result = synthesize(exemplar, 64, sample=exemplar.any(2) | np.eye(700, dtype=bool), quality="draft")
    assert gap(result.mean((0, 1)), texture("grass", 256).mean((0, 1))) < 15


def test_grain_is_made_anew_but_not_for_a_set_or_a_draft():
    made = synthesize(SAND, 80, tile=True)
    assert share_copied(made, SAND, 8) < 0.05 and made.std() == pytest.approx(SAND.std(), rel=0.1) and seam(made) < 1.1
    for copied in (synthesize(SAND, 80, maps=[SAND])[0], synthesize(SAND, 80, quality="draft")):
        assert share_copied(copied, SAND, 8) > 0.3


@pytest.mark.parametrize(("side", "renewed"), [(120, False), (600, True)])
def test_a_scrap_with_faint_shapes_is_made_anew_only_if_it_would_repeat_often(monkeypatch, side, renewed):
    grown = []
    monkeypatch.setattr(
        microtexture, "synthesize_pixels", lambda scene, *_: grown.append(scene) or np.zeros((*scene.hole.shape, 3))
    )
    assert synthesize(texture("grass", 96), side).shape == (side, side, 3)
    assert bool(grown) == renewed


def test_a_large_result_is_laid_out_from_the_exemplar_and_a_little_new_grain(monkeypatch):
    made, grow = [], microtexture.synthesize_pixels
    monkeypatch.setattr(microtexture, "MAX_SIDE", 96)
    monkeypatch.setattr(
        microtexture, "synthesize_pixels", lambda scene, *rest: made.append(scene.hole.shape) or grow(scene, *rest)
    )
    result = synthesize(SAND, 240, tile=True, turn="none")
    assert result.shape == (240, 240, 3)
    assert made == [(96, 96)] and 0.15 < share_copied(result[:160, :160], SAND, 8) < 0.6 and seam(result) < 1.1


def test_a_plan_does_not_wait_for_torch():
    code = "import sys, texengine, support; texengine.synthesize(support.texture('gravel', 64))"
    done = subprocess.run([sys.executable, "-c", f"{code}; sys.exit('torch' in sys.modules)"], cwd=ROOT / "tests")
    assert done.returncode == 0
