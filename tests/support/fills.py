"""What the tests of the default fill share."""

import numpy as np

from support import gap, texture
from support.scenes import disc
from texengine import inpaint
from texengine.completion.growth import Grower
from texengine.completion.params import CandidateParams
from texengine.completion.perspective import Perspective
from texengine.completion.prior import Prior
from texengine.completion.workspace import Workspace
from texengine.imaging.warp import shift
from texengine.plans.scene import Boundary, Scene

DRAFT = {"quality": "draft"}

WALL, MASK = texture("brick", 220) / np.float32(255), disc((220, 220), 50)
SCENE = Scene(WALL, MASK, WALL, ~MASK, boundary=Boundary(origin=(0, 0)))
SPOT = disc((220, 220), 20, (95, 125))  # a part of the hole, for tests to spoil
ASKEW = shift((40, 40)) @ np.array([[0.7, -0.7, 0], [0.7, 0.7, 0], [0, 0, 1]])  # a source that spoils it
PARAMS = CandidateParams(1.15)


def filled(truth, mask, **options):
    """The hole is blacked out first, so that the truth cannot survive in it."""
    return inpaint(truth * ~mask[..., None], mask, **options)


def error(truth, mask, **options):
    """In 8-bit levels."""
    return 255 * gap(filled(truth, mask, **options)[mask], truth[mask])


def ignore_progress(*_):
    pass


def grown_wall():
    """A grower for `SCENE`, and the patches that it has grown."""
    grower = Grower(Workspace(SCENE), Perspective(), np.random.default_rng(0))
    return grower, grower.grow(PARAMS, Prior(), ignore_progress)
