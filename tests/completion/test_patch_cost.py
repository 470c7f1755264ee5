"""The terms by which a source costs more than its match alone. Errors are in 8-bit levels."""

import numpy as np

from support import scenes, texture
from support.fills import DRAFT, error, ignore_progress
from support.scenes import disc
from texengine import inpaint
from texengine.completion.growth import Grower
from texengine.completion.params import CandidateParams
from texengine.completion.perspective import Perspective
from texengine.completion.prior import Prior
from texengine.completion.uniqueness import measure_uniqueness
from texengine.completion.workspace import Workspace
from texengine.imaging.gamut import OPPONENT_AXES
from texengine.imaging.warp import centres
from texengine.plans.scene import Boundary, Content, Scene


def test_windows_keep_in_step_with_the_wider_facade():
    assert error(scenes.facade(), disc((360, 400), 75, (195, 220)), **DRAFT) < 8.5


def test_a_distinct_thing_beside_the_hole_is_not_duplicated():
    grass, mask = texture("grass", 200), disc((200, 200), 62)
    lamps = np.logical_or.reduce(
        [disc(mask.shape, 5, (row, column)) for row in (22, 100, 178) for column in (22, 100, 178)]
    )
    photo = np.where(lamps[..., None], np.uint8([250, 240, 230]), grass)
    photo[mask] = 255  # as bright as a lamp, until it is filled
    assert max(inpaint(photo, mask, seed=seed, **DRAFT)[mask].min(1).max() for seed in range(3)) < 200


def test_a_thing_with_no_twin_is_unique():
    stone = disc((240, 240), 9, (40, 60))
    photo = np.where(stone[..., None], np.float32(0.85), texture("grass", 240) / np.float32(255))
    found = measure_uniqueness(photo @ OPPONENT_AXES.T, np.ones_like(stone))
    assert found[stone].mean() > 1 > 0.2 > found[~stone].mean()


def test_an_extension_copies_less_of_what_is_unique():
    grass, mask = texture("grass", 240) / np.float32(255), np.indices((240, 240))[0] >= 170
    space = Workspace(
        Scene(grass, mask, grass, ~mask, boundary=Boundary(origin=(0, 0)), content=Content(is_light=True))
    )

    marked = np.indices(mask.shape)[0] >= 120  # the nearest sources, which would be preferred

    def share_from_there(uniqueness):
        space.uniqueness.image[:] = uniqueness * marked
        grower = Grower(space, Perspective(), np.random.default_rng(0))
        return (centres(grower.grow(CandidateParams(1.3), Prior(), ignore_progress).sources)[:, 0] >= 120).mean()

    assert share_from_there(2) < 0.85 * share_from_there(0)


def test_what_is_rare_at_the_rim_is_copied_less():
    grass, mask = texture("grass", 200) / np.float32(255), disc((200, 200), 55)
    striped = np.zeros(mask.shape, bool)
    striped[:35, :35] = True
    stripes = grass.mean((0, 1)) + 0.1 * np.sin(np.arange(200, dtype=np.float32) / 1.2)[:, None]
    photo = np.where(striped[..., None], stripes, grass)
    space = Workspace(Scene(photo, mask, photo, ~mask, boundary=Boundary(origin=(0, 0))))
    assert space.rarity.image[striped].mean() > 3 * space.rarity.image[~striped & ~mask].mean()

    space.rarity.image[:, :100], space.rarity.image[:, 100:] = 2, 0
    grower = Grower(space, Perspective(), np.random.default_rng(0))
    wary, heedless = (
        grower.grow(CandidateParams(1.3, rarity_weight=rarity_weight), Prior(), ignore_progress)
        for rarity_weight in (0.2, 0)
    )
    assert (centres(wary.sources)[:, 1] < 100).mean() < 0.6 * (centres(heedless.sources)[:, 1] < 100).mean()
