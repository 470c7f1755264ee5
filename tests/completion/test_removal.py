"""Taking an object out of a drawn scene: what the rim tells, and the layout that follows from it."""

from functools import cache

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from support import gap, removals, scenes, texture
from support.fills import DRAFT
from support.removals import Removal
from support.scenes import clouds
from texengine import inpaint
from texengine.completion.layout import analysis
from texengine.completion.workspace import Workspace
from texengine.plans.scene import Boundary, Scene

MOST_WRONG = {"panel": 1, "mesh": 3, "tight": 1, "arc": 2, "corner": 1, "pole": 1, "wires": 2, "fan": 1}


@cache
def drawn_removal(kind, seed):
    return Removal(getattr(removals, kind), seed)


def wrong(kind, seed=0, **options):
    removal = drawn_removal(kind, seed)
    result = inpaint(removal.photo, removal.mask, **options)
    assert gap(result[removal.mask], removal.photo[removal.mask]) > 10  # the object is gone, even from a poor fill
    return removal.wrong(result)


@pytest.mark.slow
@pytest.mark.parametrize("kind", MOST_WRONG)
def test_a_draft_removes_each_kind(kind):
    assert np.mean([wrong(kind, seed, **DRAFT) for seed in (0, 1)]) <= MOST_WRONG[kind]


@pytest.mark.parametrize("kind", ["panel", "wires"])
def test_so_does_the_default(kind):
    assert wrong(kind, 2) <= MOST_WRONG[kind]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "stage", "idle"),
    [
        ("panel", "find_foreign", lambda scene, *_: np.zeros_like(scene.hole)),
        ("arc", "join_traces", lambda *_: []),
        ("wires", "_foreground_lines", lambda *_: []),
    ],
)
def test_each_stage_of_reading_the_rim_is_needed(monkeypatch, kind, stage, idle):
    monkeypatch.setattr(analysis, stage, idle)
    assert np.mean([wrong(kind, seed, **DRAFT) for seed in (0, 1)]) > MOST_WRONG[kind]


def test_a_straight_edge_with_no_partner_is_carried_on_to_the_pictures_edge():
    columns = np.indices((200, 300))[1]
    photo, mask = (
        scenes.drawn((200, 300), lambda y, x: scenes.either(y > 60 + 0.3 * x, (0.2, 0.3, 0.15), (0.7, 0.8, 0.9))),
        columns >= 200,
    )
    (curve,) = Workspace(Scene(photo, mask, photo, ~mask, boundary=Boundary(origin=(0, 0)))).layout.curves
    assert curve.points[-1, 1] > 295 and np.abs(curve.points[:, 0] - 60 - 0.3 * curve.points[:, 1]).max() < 2


def test_a_line_over_the_fill_is_drawn_in_every_map():
    removal = Removal(removals.pole)
    height = np.ascontiguousarray(removal.photo[..., 0])
    _, (result,) = inpaint(removal.photo, removal.mask, maps=[height], **DRAFT)
    removal.truth = removal.truth[..., :1]
    assert removal.wrong(result[..., None]) < 1


def lettered(picture, box, colour, size):
    draw = ImageDraw.Draw(picture)
    for top in range(box[1], box[3] - size, size + size // 2):
        draw.text((box[0], top), "hold them all to it"[top % 5 :][:13], colour, ImageFont.load_default(size))


@pytest.mark.parametrize("margin", [4, 14])
def test_lettering_leaves_a_plain_sign_with_its_grain(margin):
    sign = np.array([30, 90, 160]) + 3 * clouds((200, 256), 0.6)[..., None]
    board, mask = np.zeros((2, 200, 256), bool)
    mask[60:140, 60:200], board[60 - margin : 140 + margin, 60 - margin : 200 + margin] = True, True
    truth = np.where(board[..., None], sign, texture("brick", 200, 256)).astype(np.uint8)
    lettered(photo := Image.fromarray(truth), (66, 64, 200, 140), "white", 16)
    result = np.array(inpaint(photo, mask, **DRAFT)).astype(float)
    assert np.abs(result - truth)[mask].max() < 30
    assert (result - ndimage.gaussian_filter(result, (2, 2, 0)))[mask].std() > 2


@pytest.mark.parametrize("mode", ["L", "1"])
def test_a_speech_bubble_stays_white_in_its_screentone(mode):
    page = Image.fromarray((scenes.screentone(220)[..., 0] > 0.5).astype(np.uint8) * 255)
    ImageDraw.Draw(page).ellipse((25, 15, 195, 205), 255, 0, width=3)
    lettered(page, (64, 56, 160, 165), 0, 13)
    mask = np.zeros((220, 220), bool)
    mask[52:168, 60:160] = True
    assert np.array(inpaint(page.convert(mode), mask, **DRAFT).convert("L"))[mask].min() > 240


def test_lines_taken_from_a_page_leave_blank_paper():
    page = Image.fromarray((238 + 2 * clouds((240, 200), 1)).astype(np.uint8))
    lettered(page, (30, 10, 200, 230), 30, 14)
    mask = np.zeros((240, 200), bool)
    mask[93:134, 24:150] = True
    assert (np.array(inpaint(page, mask, **DRAFT))[mask] < 200).mean() < 0.005
