"""Retouching in a real GIMP 3, by mouse and keys: fill, look, fix a part, go on."""

import numpy as np
import pytest
from PIL import Image

import texengine
from hosts.gimp_helpers import (
    FILL,
    HOLE,
    MAIN,
    MASK,
    PHOTO,
    await_end,
    await_log,
    await_rest,
    corners,
    drag,
    engine_of,
    forget_settings,
    held_still,
    log,
    open_dialog,
    pixels,
    places,
    plug_in_of,
    point,
    press,
    screenshot,
    select_by_mouse,
    selection,
    session,
    show,
    undo,
)
from support import gap, texture, wait_for
from texengine.masks.brush import rasterise_strokes
from texengine.masks.loops import BrushStroke

DRAFT, YELLOW = ("alt+q", "Up"), (255, 230, 0)
FIRST = texengine.inpaint(PHOTO, MASK, quality="draft")


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    yield from session(tmp_path_factory.mktemp("loop"), window=True)


@pytest.fixture(autouse=True)
def no_dialog_is_left(window):
    """One would hold up every later test."""
    yield
    if window.tool("xdotool", "search", "--onlyvisible", "--name", FILL):
        press(window, FILL, "Escape")


def open_drafting(window, shown=FIRST):
    """Returns the call's outcome, and a function from a place in the photograph to that in the dialog."""
    outcome = open_dialog(window, "fill-selection", FILL)
    press(window, FILL, *DRAFT)
    wait_for(lambda: log(window).rstrip().endswith("Shown") and "the result" in log(window), 60)
    ((left, top),) = wait_for(lambda: corners(screenshot(window, FILL), shown[HOLE]), 30)
    return outcome, lambda across, down: (left + across - 70, top + down - 50)


def seen(window, at):
    left, top = at(0, 0)
    return screenshot(window, FILL)[top : top + 160, left : left + 200]


def test_the_picture_and_the_outline_are_there_before_the_engine_answers_and_grow_with_the_dialog(window):
    large = np.tile(PHOTO, (5, 6, 1))
    Image.fromarray(large).save(window.scratch / "large.png")
    window("image, layer = load('large.png'); select(image, 570, 370, 40, 36)")
    assert window("call('fill-selection', image, layer, quality='draft')") is None
    large, engine = pixels(window), engine_of(window)
    with held_still(engine):
        outcome = open_dialog(window, "fill-selection", FILL)
        ((left, top),) = wait_for(lambda: corners(screenshot(window, FILL), large[370:406, 570:610]), 10)
    screen = screenshot(window, FILL)
    assert (screen[top - 1, left : left + 40] == YELLOW).all() and (screen == YELLOW).all(2).sum() == 2 * (40 + 36)

    copies = places(screen, PHOTO[:8, :8])
    found = window.tool("xdotool", "search", "--onlyvisible", "--name", FILL).split()[-1]
    window.tool("xdotool", "windowmove", found, 0, 0, "windowsize", found, 1270, 790)
    wait_for(lambda: places(screenshot(window, FILL), PHOTO[:8, :8]) > 1.5 * copies, 20)
    press(window, FILL, "alt+t")
    wait_for(lambda: not (screenshot(window, FILL) == YELLOW).all(2).any(), 10)
    point(window, FILL, (300, 300), "click", "--repeat", 4, 4)  # the wheel, to twice the size
    wait_for(lambda: places(screenshot(window, FILL), PHOTO[:8, :8].repeat(2, 0).repeat(2, 1)), 10)
    press(window, FILL, "Escape")
    assert outcome() == "cancelled"


def test_the_sources_are_shown_and_one_stroke_keeps_a_thing_out(window):
    show(window)
    _, origins = texengine.inpaint(PHOTO, MASK, quality="draft", return_map=True)
    outcome, at = open_drafting(window)
    press(window, FILL, "alt+t", "alt+w")

    def sources():
        return seen(window, at)[..., 1].astype(int) - PHOTO[..., 1] > 30

    wait_for(lambda: sources()[tuple(origins[MASK].T)].mean() > 0.95, 10)
    used = sources() & ~MASK
    assert used.sum() < 2 * MASK.sum()
    down, across = origins[68, 90].tolist()
    loop = [(across + x, down + y) for x, y in ((-26, -26), (26, -26), (26, 26), (-26, 26), (-26, -26))]
    press(window, FILL, "alt+w", "alt+i")
    drag(window, FILL, *(at(*place) for place in loop))
    await_log(window, "avoiding 1: the result")
    assert seen(window, at)[down, across].tolist() != PHOTO[down, across].tolist()  # its inside is tinted too
    press(window, FILL, "alt+o")
    assert outcome() is None
    expected = texengine.inpaint(
        PHOTO, MASK, avoid=rasterise_strokes([BrushStroke(np.array(loop), 20)], MASK.shape), quality="draft"
    )
    np.testing.assert_array_equal(pixels(window), expected)
    assert gap(expected[MASK], FIRST[MASK]) > 3


def test_a_stroke_keeps_its_corners_while_the_dialog_is_busy(window):
    show(window)
    outcome, at = open_drafting(window)
    press(window, FILL, "alt+i")
    square = []  # of side 60, in a mouse's small moves
    for across, down in (2, 0), (0, 2), (-2, 0), (0, -2):
        square += 30 * ["mousemove_relative", "--", across, down]
    with held_still(plug_in_of(window)):
        drag(window, FILL, at(130, 10), *square)
    await_log(window, "avoiding 1: the result")
    wait_for(lambda: (seen(window, at)[10:70, 130:190] != PHOTO[10:70, 130:190]).any(2).mean() > 0.99, 10)
    press(window, FILL, "Escape")
    assert outcome() == "cancelled"


def test_redo_changes_only_the_painted_part_and_can_be_varied_and_taken_back(window):
    show(window)
    outcome, at = open_drafting(window)
    press(window, FILL, "alt+d")
    drag(window, FILL, at(10, 10))
    await_log(window, "Paint inside the selection")
    assert places(screenshot(window, FILL), FIRST[HOLE])
    drag(window, FILL, at(66, 40), at(66, 95))  # 20 pixels to each side, so it reaches column 86
    await_log(window, "redo 1: the result")
    point(window, FILL, at(0, 0))  # with the brush's ring
    await_rest(plug_in_of(window))
    redone = seen(window, at)[HOLE]
    press(window, FILL, "alt+a")
    await_log(window, "redo 2: the result")
    assert gap(seen(window, at)[HOLE][:, :14], redone[:, :14]) > 3
    press(window, FILL, "alt+p")
    await_log(window, "redo 1: the result, from before")
    press(window, FILL, "alt+o")
    assert outcome() is None
    result = pixels(window)
    np.testing.assert_array_equal(result[HOLE], redone)
    np.testing.assert_array_equal(result[:, 88:], FIRST[:, 88:])
    np.testing.assert_array_equal(result[~MASK], PHOTO[~MASK])
    assert gap(result[50:86, 70:84], FIRST[50:86, 70:84]) > 8
    undo(window)
    np.testing.assert_array_equal(pixels(window), PHOTO)


def test_apply_commits_one_step_and_stays_open_for_the_next_selection(window):
    show(window)
    outcome, _ = open_drafting(window)
    press(window, FILL, "alt+y")
    await_log(window, "Applied")
    window.tool("xdotool", "search", "--onlyvisible", "--name", FILL, "windowmove", 700, 500)
    left, top = wait_for(lambda: corners(screenshot(window, MAIN), FIRST[20:40, 20:40]), 10)[0]
    select_by_mouse(window, left, top, 40, 30)
    wait_for(lambda: log(window).partition("Applied")[2].count("the result"), 60)
    window.tool("xdotool", "search", "--onlyvisible", "--name", FILL, "windowmove", 0, 0)
    press(window, FILL, "alt+y")
    wait_for(lambda: log(window).count("Applied") == 2, 30)
    press(window, FILL, "Escape")
    assert outcome() is None
    second = np.zeros_like(MASK)
    second[20:50, 20:60] = True
    np.testing.assert_array_equal(pixels(window), texengine.inpaint(FIRST, second, quality="draft"))
    undo(window)
    np.testing.assert_array_equal(pixels(window), FIRST)
    np.testing.assert_array_equal(selection(window) > 0, second)


def test_a_saved_channel_is_the_sample_and_repeat_last_keeps_it_with_another_seed(window):
    show(window)
    forget_settings(window)
    window("select(image, 120, 0, 80, 160)")
    sample = selection(window)
    press(window, MAIN, "slash")
    press(window, "Search Actions", *"Save", "space", *"to", "space", *"Channel", "sleep", 1, "key", "Return")
    wait_for(lambda: window("len(image.get_selected_channels())"), 10)
    window("select(image, 70, 50, 40, 36)")
    press(window, MAIN, "slash")
    press(window, "Search Actions", *"Replace", "space", *"texture", "sleep", 1, "key", "Return")
    press(window, FILL, *DRAFT, "alt+g", "ctrl+a", "2", "Tab", "alt+o")
    expected = PHOTO
    for seed in (0, 1, 2):
        expected = texengine.inpaint(expected, MASK, sample=sample, grow=2, seed=seed, quality="draft")
        wait_for(lambda: np.array_equal(pixels(window), expected), 30)  # noqa: B023
        await_end(window)
        window("image.set_selected_layers([layer])")
        if seed < 2:
            press(window, MAIN, "ctrl+f")


def test_a_selection_by_colour_grows_by_default_and_the_dialog_says_what_remains_without_that(window):
    photo = texture("grass", 160, 200)
    photo[49:87, 69:111], photo[HOLE] = (190, 90, 190), (255, 0, 255)
    Image.fromarray(photo).save(window.scratch / "halo.png")
    window("image, layer = load('halo.png')")
    window("image.select_color(Gimp.ChannelOps.REPLACE, layer, Gegl.Color.new('#ff00ff'))")
    outcome = open_dialog(window, "fill-selection", FILL)
    press(window, FILL, "alt+k")
    await_log(window, "or tick Take the fringe too")
    press(window, FILL, *DRAFT, "alt+k", "alt+o")
    assert outcome() is None and pixels(window)[45:91, 65:115, 2].max() < 150


def test_a_redo_outlasts_a_change_of_setting_and_a_new_layer(window):
    show(window)
    outcome, at = open_drafting(window)
    press(window, FILL, "alt+d")
    drag(window, FILL, at(66, 40), at(66, 95))
    await_log(window, "redo 1: the result")
    press(window, FILL, "alt+k")
    wait_for(lambda: log(window).partition("redo 1")[2].count("Seed 0: the result"), 30)
    press(window, FILL, "alt+k", "alt+n")
    await_log(window, "redo 1: the result, from before")
    press(window, FILL, "alt+o")
    assert outcome() is None and log(window).count("redo 1: the result, after") == 1
    assert gap(pixels(window, "image.get_layers()[0]")[50:86, 70:84, :3], FIRST[50:86, 70:84]) > 8


def test_without_the_models_remove_objects_says_so_and_its_brush_works(window):
    show(window)
    outcome = open_dialog(window, "remove-objects", title := "^Remove Objects$")
    await_log(window, "texengine install weights")
    ((left, top),) = corners(screenshot(window, title), PHOTO)
    press(window, title, *DRAFT)
    drag(window, title, (left + 80, top + 68), (left + 100, top + 68))
    press(window, title, "alt+o")
    assert outcome() is None
    filled = pixels(window, "image.get_layers()[0]")[..., 3] > 0
    assert filled[58:78, 72:108].all() and filled.sum() < 4000


def test_a_layer_that_is_nearly_empty_gets_a_word(window):
    show(window, "alpha=True")
    window("select(image, 0, 0, 160, 160); layer.edit_clear(); select(image, 70, 50, 40, 36)")
    outcome = open_dialog(window, "fill-selection", FILL)
    await_log(window, "tick Sample merged")
    press(window, FILL, "Escape")
    assert outcome() == "cancelled"
