"""The minimum cut, against trying every labelling."""

import itertools

import numpy as np
import pytest

from texengine.imaging.graph_cut import binary_labels
from texengine.imaging.poisson import LINKS


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("block", "widths"), [(1, [1, 1, 1]), (2, [1, 2, 1])])
def test_the_cut_is_the_cheapest_of_all_labellings(seed, block, widths):
    rng, side = np.random.default_rng(seed), sum(widths) + 2
    free, taking = np.pad(np.ones((side - 2,) * 2, bool), 1), rng.normal(-0.5, 1, (side, side))
    one = [rng.random((side - 1, side)), rng.random((side, side - 1))]
    neither = [cut * rng.uniform(0, 2, cut.shape) for cut in one]

    def cost(taken):
        links = zip(LINKS, neither, one, strict=True)
        return taking[taken].sum() + sum(
            kept[~taken[a] & ~taken[b]].sum() + cut[taken[a] != taken[b]].sum() for (a, b), kept, cut in links
        )

    blocks = (np.reshape(bits, (3, 3)) for bits in itertools.product((False, True), repeat=9))
    every = (np.pad(each.repeat(widths, 0).repeat(widths, 1), 1) for each in blocks)
    assert cost(binary_labels(free, taking, neither, one, block)) == pytest.approx(min(map(cost, every)), abs=0.02)
