"""The reuse penalty keeps the exemplar's own mix of things."""

import numpy as np
import pytest

from support import texture
from texengine import synthesize
from texengine.imaging.regions import Box, Wrap
from texengine.plans.scene import Scene
from texengine.progress import Reporter
from texengine.quilting.canvas import Canvas
from texengine.quilting.cells import Cells
from texengine.quilting.pages import Page
from texengine.quilting.reuse import ReusePenalty


def test_a_cell_costs_more_than_others_of_its_cluster_once_it_is_shown():
    image, everywhere = texture("gravel", 96) / np.float32(255), np.ones((96, 96), bool)
    page = Page(np.eye(2), Box(0, 0, 96, 96))
    cells = Cells(Scene(image, everywhere, image, everywhere), [page], 576, None, Reporter(None))
    canvas = Canvas((96, 96), Wrap(), cells)
    canvas.origins[:48] = np.arange(48 * 96).reshape(48, 96)
    adding = ReusePenalty(canvas).around(np.array([48, 48])).costs(np.arange(cells.count))
    ordinary = (cells.clusters == np.bincount(cells.clusters).argmax()) & ~cells.landmarks[: cells.count]
    shown = np.arange(cells.count) < cells.count // 2
    assert adding[ordinary & shown].min() > adding[ordinary & ~shown].max()


@pytest.mark.slow
def test_a_plain_part_does_not_crowd_out_a_busy_one():
    exemplar = texture("gravel", 128).copy()
    exemplar[:, :64] = 128, 100, 100
    result = synthesize(exemplar, 320)
    assert result.shape == (320, 320, 3)
    assert (np.ptp(result, axis=2) > 14).mean() == pytest.approx(0.5, abs=0.12)
