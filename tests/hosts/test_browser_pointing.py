"""Pointing at things in the demo, by mouse and by touch, in a real browser and with the real models."""

import numpy as np
import pytest
from playwright.sync_api import expect

from hosts.browser_helpers import FIXTURES, dab, demo, drag, expect_paint, open_photo, press, spot
from support.models import models_folder
from support.photographs import BOULDER, LEFT, MEADOW, RIGHT, STONE, TWO_PEOPLE, is_gone

_, context, visit, page = FIXTURES
PATIENCE = 120  # seconds, for the first look at a picture


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    yield from demo(tmp_path_factory.mktemp("demo"), TEXENGINE_CACHE=str(models_folder()))


def share(place, photo=MEADOW):
    return place[0] / photo.shape[1], place[1] / photo.shape[0]


def test_a_click_and_a_box_mark_their_things_and_a_miss_is_explained(page, tmp_path):
    open_photo(page, tmp_path, MEADOW)
    dab(page, *share(BOULDER))
    expect_paint(page, on=[share((545, 370))], off=[share((480, 345))], seconds=PATIENCE)
    first = np.array(press(page, "run"))
    assert is_gone(first, BOULDER) and not is_gone(first, STONE)

    for action, words in (
        (lambda: dab(page, *share(BOULDER)), "removed already"),
        (page.locator(".people").click, "No people"),
    ):
        action()
        expect(page.locator("#remove-image .remark")).to_contain_text(words)
    expect_paint(page, off=[share(BOULDER)])
    drag(page, [spot(page, *share(corner)) for corner in ((45, 28), (116, 88))])
    expect_paint(page, on=[share(STONE)], off=[share((110, 30))])
    assert is_gone(np.array(press(page, "run")), STONE)


def test_all_people_are_marked_and_a_tap_keeps_one(page, context, tmp_path):
    open_photo(page, tmp_path, TWO_PEOPLE)
    left, right = (share(each, TWO_PEOPLE) for each in (LEFT, RIGHT))
    page.get_by_role("button", name="All people").click()
    expect_paint(page, on=[left, right], seconds=PATIENCE)
    screen, (x, y) = context.new_cdp_session(page), spot(page, *right)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    for kind, fingers in (("Start", [{"x": x, "y": y}]), ("Move", [{"x": x + 3, "y": y}]), ("End", [])):
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})
    expect_paint(page, on=[left], off=[(right[0], 0.9)])
    changed = (np.array(press(page, "run")) != TWO_PEOPLE).any(2)
    assert changed[150:230, 40:110].mean() > 0.99 and not changed[:, 300:].any()
