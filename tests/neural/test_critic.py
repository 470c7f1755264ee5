"""Finding a fill's faults without the truth."""

import numpy as np
from scipy import ndimage

from support.fills import MASK, SCENE, SPOT, WALL
from texengine.neural.critic import Critic
from texengine.options import Settings


def test_the_critic_finds_a_smudge_and_prefers_the_sharp_candidate_there():
    smudged = np.where(SPOT[..., None], ndimage.gaussian_filter(WALL, (5, 5, 0)), WALL)
    critic = Critic(SCENE, 70, Settings())
    critic.add_candidates([smudged, WALL])
    found = critic.candidate_faults
    assert SPOT[np.unravel_index((found[0] * MASK).argmax(), MASK.shape)]
    assert (found[1] < found[0])[SPOT].mean() > 0.9
