"""Finding the worst region of a fill, and filling it again."""

from dataclasses import replace

import numpy as np
import pytest

from support.fills import ASKEW, PARAMS, SCENE, SPOT, WALL, grown_wall, ignore_progress
from support.scenes import disc
from texengine.completion.candidates import Candidate
from texengine.completion.prior import Prior
from texengine.completion.repair import Repairer, worst_fault
from texengine.neural.critic import Critic
from texengine.options import Settings


@pytest.fixture(scope="module")
def grown():
    return grown_wall()


def test_the_worst_region_holds_the_greatest_faults():
    spot = disc((200, 200), 8, (70, 120))
    faults, hole = np.where(spot, 1.0, 0.1), disc((200, 200), 90)
    assert worst_fault(faults, hole) == pytest.approx(np.sqrt(0.01 + 0.99 * spot.sum() / 64**2), rel=0.05)


def test_a_repair_mends_the_worst_region_and_leaves_the_rest(grown):
    grower, sound = grown
    spoilt = SPOT[tuple(sound.sites.T)]
    broken = grower.merge(sound, replace(sound, sources=ASKEW[None]), spoilt, Prior())
    fill = Candidate.from_patchwork(grower.workspace, broken, grower.rng)
    critic = Critic(SCENE, 70, Settings())
    critic.add_candidates([Candidate.from_patchwork(grower.workspace, sound, grower.rng).picture])
    repairer = Repairer(grower, fill, Prior(), critic.faults)
    for _ in range(2):
        repairer.repair(PARAMS, ignore_progress)
    before, after = (np.abs(each.picture - WALL)[SPOT].mean() for each in (fill, repairer.fill))
    assert after < 0.75 * before
    assert (repairer.fill.patchwork.sources == broken.sources).all((1, 2))[~spoilt].mean() > 0.5


def test_a_repair_that_is_no_better_is_dropped(grown):
    grower, patchwork = grown
    fill = Candidate.from_patchwork(grower.workspace, patchwork, grower.rng)
    repairer = Repairer(grower, fill, Prior(), lambda picture: 0.1 + np.abs(picture - fill.picture).sum(2))
    repairer.repair(PARAMS, ignore_progress)
    assert repairer.fill is fill
