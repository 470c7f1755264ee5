"""Remove Objects and Select Object in a real GIMP 3, by mouse and keys, with the real models."""

import re

import numpy as np
import pytest
from PIL import Image

from hosts.gimp_helpers import (
    MAIN,
    await_display,
    await_end,
    await_log,
    await_rest,
    canvas,
    corners,
    drag,
    engine_of,
    forget_settings,
    held_still,
    layer_names,
    log,
    open_dialog,
    pixels,
    places,
    plug_in_of,
    point,
    press,
    screenshot,
    selection,
    session,
    undo,
)
from support import gap, wait_for
from support.models import models_folder
from support.photographs import BOULDER, LEFT, MEADOW, RIGHT, SNOW, STONE, TWO_PEOPLE, around, is_gone

REMOVE, SELECT, QUESTION = "^Remove Objects$", "^Select Object$", "^Discard the removals"
DRAFT = "alt+q", "Up"


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TEXENGINE_CACHE", str(models_folder()))
        yield from session(tmp_path_factory.mktemp("pointing"), window=True)


@pytest.fixture(autouse=True)
def no_window_is_left(window):
    """One would hold up every later test."""
    yield
    if plug_in := plug_in_of(window):
        plug_in.kill()


def show(window, photo, stack=""):
    Image.fromarray(photo).save(window.scratch / "scene.png")
    window("'display' in globals() and display.delete()")
    window(f"image, layer = load('scene.png'); display = Gimp.Display.new(image); {stack}")
    await_display(window)


def locate(window, picture=MEADOW, title=REMOVE):
    """A function from a place in the picture to that in the window."""
    mark = picture[20:40, 20:40]
    point(window, title, (2, 2))  # which waits for the window
    ((left, top),) = wait_for(lambda: corners(screenshot(window, title), mark), 30)
    return lambda across, down: (left + across - 20, top + down - 20)


def finished(window, action, steps):
    """Do it, and wait until the window shows the result of that many steps."""
    start = len(log(window))
    action()
    wait_for(lambda: re.search(f"Shown with {steps} steps", log(window)[start:].rpartition(", after")[2]), 120)
    await_rest(plug_in_of(window))


def seen(window, at, photo=MEADOW):
    left, top = at(0, 0)
    return screenshot(window, REMOVE)[top : top + photo.shape[0], left : left + photo.shape[1]]


def test_three_removals_and_a_repair_take_seven_actions_and_are_one_undo_step(window):
    show(window, MEADOW)
    forget_settings(window)
    assert not any(is_gone(MEADOW, each) for each in (BOULDER, STONE, SNOW))
    press(window, MAIN, "slash")
    press(window, "Search Actions", *"Remove", "space", *"Objects", "sleep", 1, "key", "Return")  # 1
    at = locate(window)
    screen = screenshot(window, REMOVE)
    assert screen.shape[0] < 760 and screen.shape[1] < 1280 and places(screen, MEADOW)
    drag(window, REMOVE, at(*BOULDER))  # 2, and the next two without waiting for it
    drag(window, REMOVE, at(45, 28), at(80, 60), at(116, 88))  # 3
    drag(window, REMOVE, at(*SNOW))  # 4
    wait_for(lambda: "Step 3: the draft" in log(window), 180)
    assert "Step 3: the result" not in log(window)
    wait_for(lambda: all(is_gone(seen(window, at), each) for each in (BOULDER, STONE, SNOW)), 20)
    press(window, REMOVE, "alt+d")  # 5
    finished(window, lambda: drag(window, REMOVE, at(535, 330), at(535, 365)), 4)  # 6
    preview = screenshot(window, REMOVE)
    press(window, REMOVE, "alt+o")  # 7
    wait_for(lambda: layer_names(window) == ["Fill", "Background"], 30)
    await_end(window)
    result = canvas(window)
    assert all(is_gone(result, each) for each in (BOULDER, STONE, SNOW)) and places(preview, result[:290]) == 1
    assert places(preview, result[300:400, 560:]) == 1  # beside the brush's ring
    assert pixels(window, "image.get_layers()[0]")[..., 3].mean() < 0.08 * 255
    np.testing.assert_array_equal(pixels(window), MEADOW)
    undo(window)
    assert layer_names(window) == ["Background"]


def test_a_loop_snaps_to_its_thing_and_strokes_correct_it_and_choose_its_source(window):
    show(window, MEADOW)
    outcome = open_dialog(window, "remove-objects", REMOVE)
    at = locate(window)
    press(window, REMOVE, *DRAFT, "alt+t", "alt+b", *["bracketleft"] * 4)

    def changed():
        point(window, REMOVE, (2, 2))
        await_rest(plug_in_of(window))
        return (seen(window, at) != MEADOW).any(2)

    loop = [at(round(550 + 70 * np.cos(turn)), round(345 + 70 * np.sin(turn))) for turn in np.linspace(0, 6.1, 10)]
    finished(window, lambda: drag(window, REMOVE, *loop), 1)
    assert is_gone(seen(window, at), BOULDER) and not changed()[280:292, 540:560].any()
    for key, place, is_changed in (("shift", (300, 250), True), ("ctrl", BOULDER, False)):
        finished(window, lambda: point(window, REMOVE, at(*place), "keydown", key, "click", 1, "keyup", key), 1)  # noqa: B023
        assert changed()[place[1] - 2 : place[1] + 2, place[0] - 2 : place[0] + 2].any() == is_changed
    press(window, REMOVE, "ctrl+z", *["bracketright"] * 6)
    green = around(seen(window, at), BOULDER, 25).mean((0, 1))
    point(window, REMOVE, (286, 28), "click", 1)  # From here
    finished(window, lambda: drag(window, REMOVE, at(600, 10), at(400, 10)), 1)  # the snowfield
    press(window, REMOVE, "alt+o")
    assert outcome() is None
    assert around(canvas(window), BOULDER, 25).mean() > green.mean() + 20


def test_select_object_makes_a_selection_as_one_undo_step(window):
    show(window, MEADOW, "select(image, 300, 300, 20, 20)")
    outcome = open_dialog(window, "select-object", SELECT)
    at = locate(window, title=SELECT)
    for place in (BOULDER, STONE):
        finished(window, lambda: drag(window, SELECT, at(*place)), 1)  # noqa: B023
    press(window, SELECT, "alt+m", "Down", "alt+o")  # to add to the selection
    assert outcome() is None
    selected = selection(window) > 0
    assert selected[335:355, 540:560].all() and selected[58, 85] and selected[310, 310] and selected.mean() < 0.05
    assert window("image.get_selected_layers() == [layer] and not image.get_channels()")
    undo(window)
    assert (selection(window) > 0).sum() == 400


def test_a_miss_and_an_edit_to_the_image_cost_no_removal(window):
    show(window, MEADOW)
    outcome = open_dialog(window, "remove-objects", REMOVE)
    at = locate(window)
    press(window, REMOVE, *DRAFT)
    finished(window, lambda: drag(window, REMOVE, at(*BOULDER)), 1)
    for action, words in (
        (lambda: drag(window, REMOVE, at(*BOULDER)), "removed already"),
        (lambda: press(window, REMOVE, "alt+p"), "No people were found"),
    ):
        action()
        await_log(window, words)
    window.tool("xdotool", "search", "--onlyvisible", "--name", REMOVE, "windowmove", 700, 500)
    press(window, MAIN, "slash")
    press(window, "Search Actions", *"Linear", "space", *"Invert", "sleep", 1, "key", "Return", "sleep", 1)
    window.tool("xdotool", "search", "--onlyvisible", "--name", REMOVE, "windowmove", 0, 0)
    press(window, REMOVE, "alt+o")
    assert outcome() is None
    result, filled = canvas(window), pixels(window, "image.get_layers()[0]")[..., 3] > 0
    assert result[200:300].mean() > 200 and filled[345, 550] and result[filled].min(1).mean() > 200


def test_undo_redo_variations_and_settings_lose_nothing_and_recompute_nothing(window):
    show(window, MEADOW, "darken(layer)")
    before = canvas(window)[..., :3]
    outcome = open_dialog(window, "remove-objects", REMOVE)
    at = locate(window, before)
    press(window, REMOVE, *DRAFT, "alt+t")
    finished(window, lambda: drag(window, REMOVE, at(*BOULDER)), 1)
    first = seen(window, at)
    finished(window, lambda: press(window, REMOVE, "alt+a"), 1)
    second = seen(window, at)
    assert gap(around(first, BOULDER), around(second, BOULDER)) > 1
    with held_still(engine_of(window)):
        for keys, expected in (
            (["ctrl+z"], first),
            (["ctrl+z"], before),
            (["ctrl+shift+z", "ctrl+y"], second),
            (["alt+q", "Down", "alt+n", "alt+g", "alt+k", "keydown", "o"], before),
            (["Shift_L", "keyup", "o"], second),
        ):
            press(window, REMOVE, *keys)
            wait_for(lambda: np.array_equal(seen(window, at), expected), 10)  # noqa: B023
        press(window, REMOVE, "Escape")
        press(window, QUESTION, "alt+g")
        press(window, REMOVE, "alt+o")
        assert outcome() is None
    np.testing.assert_array_equal(canvas(window)[..., :3], second)


def test_all_people_are_marked_and_a_click_keeps_one(window):
    show(window, TWO_PEOPLE)
    outcome = open_dialog(window, "remove-objects", REMOVE)
    at = locate(window, TWO_PEOPLE)

    def marked():
        tinted = (seen(window, at, TWO_PEOPLE) != TWO_PEOPLE).any(2)
        return [bool(tinted[down, across]) for across, down in (LEFT, RIGHT)]

    finished(window, lambda: press(window, REMOVE, *DRAFT, "alt+p"), 1)
    assert marked() == [True, True] and "the draft" not in log(window)
    for place, expected in ((LEFT, [False, True]), (LEFT, [True, True]), (RIGHT, [True, False])):
        finished(window, lambda: drag(window, REMOVE, at(*place)), 1)  # noqa: B023
        assert marked() == expected
    press(window, REMOVE, "alt+o")
    assert outcome() is None
    filled = pixels(window, "image.get_layers()[0]")[..., 3] > 0
    assert filled[150:230, 40:110].all() and not filled[:, 300:].any()
