"""The plug-in in a real GIMP 3, through its window."""

import shutil

import numpy as np
import pytest
from PIL import Image

import texengine
from hosts.gimp_helpers import (
    FILL,
    HOLE,
    MAIN,
    PHOTO,
    await_end,
    await_log,
    busy,
    engine_of,
    log,
    open_dialog,
    pixels,
    places,
    press,
    run,
    screenshot,
    selection,
    session,
    show,
    undo,
)
from support import texture, wait_for


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    yield from session(tmp_path_factory.mktemp("window"), window=True)


def test_the_dialog_remembers_and_repeats_and_one_undo_restores_all(window):
    show(window, "'FLOAT_LINEAR', wide=True")
    window("select(image, 70, 50, 50, 44, feather=8, shape='ellipse')")
    before = pixels(window)
    press(window, MAIN, "slash")
    press(window, "Search Actions", *"Replace", "space", *"texture", "sleep", 1, "key", "Return")
    press(window, "^Fill Selection$", "alt+e", "ctrl+a", "4", "2", "Tab", "alt+o")
    wait_for(lambda: (pixels(window) != before).any(), 90)
    await_end(window)
    first = pixels(window)
    undo(window)
    assert pixels(window).tobytes() == before.tobytes()
    press(window, MAIN, "ctrl+f")
    wait_for(lambda: (pixels(window) != before).any(), 90)
    await_end(window)
    repeated = pixels(window)
    assert (repeated != first).any()
    for seed, expected in ((42, first), (43, repeated)):  # a script's seed is exact
        undo(window)
        run(window, arguments=f"seed={seed}", quality="standard")
        assert pixels(window).tobytes() == expected.tobytes()


@pytest.mark.parametrize(
    ("name", "arguments"), [("extend-canvas", ""), ("fill-selection", "new_layer=True"), ("fill-selection", "grow=9")]
)
def test_changes_beyond_the_selection_are_one_undo_step(window, name, arguments):
    show(window)
    state = "[image.get_width(), len(image.get_layers()), Gimp.Selection.bounds(image)]"
    before = window(state)
    run(window, name, arguments)
    if arguments == "grow=9":  # which changes only pixels
        assert (pixels(window)[44:50] != PHOTO[44:50]).any()
    else:
        assert window(state) != before
    undo(window)
    assert window(state) == before
    np.testing.assert_array_equal(pixels(window), PHOTO)


def test_the_preview_steps_through_variations_and_ok_applies_the_one_shown(window):
    show(window)
    mask = selection(window)
    first, second = (texengine.inpaint(PHOTO, mask, seed=seed)[HOLE] for seed in (0, 1))
    outcome = open_dialog(window, "fill-selection", FILL)
    await_log(window, "Seed 0: the result")
    assert log(window).index("Seed 0: a draft") < log(window).index("Seed 0: the result")
    assert places(screenshot(window, FILL), first) == 1
    for key, words, shown in (
        ("alt+f", "", PHOTO[HOLE]),
        ("alt+a", "Seed 1: the result", second),
        ("alt+p", "Seed 0: the result, from before", first),
        ("alt+a", "Seed 1: the result, from before", second),
    ):
        press(window, FILL, key)
        await_log(window, words)
        assert places(screenshot(window, FILL), shown) == 1

    engine_of(window).kill()  # so nothing can be computed again unseen
    press(window, FILL, "alt+o")
    assert outcome() is None and engine_of(window) is None
    np.testing.assert_array_equal(pixels(window)[HOLE], second)


def test_a_changed_setting_drops_stale_work_and_a_large_area_can_be_seen_at_its_own_size(window):
    large = np.tile(PHOTO, (8, 8, 1))
    Image.fromarray(large).save(window.scratch / "large.png")
    window("image, layer = load('large.png'); select(image, 500, 400, 500, 440)")
    draft = texengine.inpaint(large, selection(window), quality="draft")[600:640, 730:770]
    outcome = open_dialog(window, "fill-selection", FILL)
    await_log(window, "Seed 0: a draft")
    press(window, FILL, "alt+q", "Up")  # to draft quality, while the result is being made
    await_log(window, "Seed 0: the result")
    assert not busy(engine_of(window)) and log(window).count("the result") == 1
    assert not places(screenshot(window, FILL), draft)
    press(window, FILL, "alt+1")
    wait_for(lambda: places(screenshot(window, FILL), draft), 10)
    press(window, FILL, "Escape")
    assert outcome() == "cancelled"
    np.testing.assert_array_equal(pixels(window), large)


def test_a_guide_is_chosen_in_the_dialog_and_a_refusal_leaves_it_open(window):
    show(window)
    window("image.insert_layer(Gimp.Layer.new_from_drawable(load('grass.png')[1], image), None, 1)")
    window("layer.set_lock_content(True)")
    guide = np.zeros((*PHOTO.shape[:2], 4), np.uint8)
    guide[:128, :128] = np.dstack([texture("grass", 128), np.full((128, 128), 255)])
    expected = texengine.inpaint(PHOTO, selection(window), guide=guide)[HOLE]
    outcome = open_dialog(window, "fill-selection", FILL)
    await_log(window, "is locked")
    press(window, FILL, "alt+u", "Down", "alt+n", "alt+o")
    assert outcome() is None
    np.testing.assert_array_equal(pixels(window, "image.get_layers()[0]")[HOLE][..., :3], expected)


DIALOGS = {
    "fill-transparency": ("Fill Transparency", lambda image: texengine.inpaint(image, quality="draft")[HOLE], 1),
    "make-seamless": ("Make Seamless", lambda image: texengine.tile(image, quality="draft")[:8, :8], 4),
    "extend-canvas": ("Extend Canvas", lambda image: texengine.extend(image, (328, 288), quality="draft")[:9, :9], 1),
}


@pytest.mark.parametrize("name", DIALOGS)
def test_each_dialog_previews_and_can_be_cancelled(window, name):
    title, task, copies = DIALOGS[name]
    show(window, "alpha=True")
    window(f"{'layer.edit_clear()' * (name == 'fill-transparency')}\nGimp.Selection.none(image)")
    before = pixels(window)
    outcome = open_dialog(window, name, title := f"^{title}$")
    press(window, title, "alt+q", "Up", "alt+1")
    await_log(window, "Seed 0: the result")
    wait_for(lambda: places(screenshot(window, title), task(before)) >= copies, 20)
    press(window, title, "Escape")
    assert outcome() == "cancelled"
    np.testing.assert_array_equal(pixels(window), before)


def test_a_synthesized_texture_is_previewed_repeated(window):
    show(window)
    window("Gimp.Selection.none(image)")
    outcome = open_dialog(window, "synthesize", title := "^Synthesize from Selection$")
    keys = ["alt+q", "Up", "alt+w", "ctrl+a", *"150", "alt+h", "ctrl+a", *"120", "alt+t"]
    press(window, title, *keys)
    expected = texengine.synthesize(PHOTO, (150, 120), tile=True, quality="draft")
    wait_for(lambda: places(screenshot(window, title), expected) >= 4, 30)
    press(window, title, "alt+o")
    assert outcome() is None
    np.testing.assert_array_equal(pixels(window, "made.get_layers()[0]"), expected)


def test_the_transfer_dialog_asks_for_its_texture(window):
    show(window)
    outcome = open_dialog(window, "transfer", title := "^Transfer Texture$")
    await_log(window, "No texture layer is chosen")
    press(window, title, "Escape")
    assert outcome() == "cancelled"


@pytest.mark.parametrize("accept_first", [False, True])
def test_cancel_stops_the_work_within_two_seconds(window, accept_first):
    show(window)
    shutil.rmtree(window.profile / "plug-in-settings", ignore_errors=True)
    press(window, MAIN, "slash")
    press(window, "Search Actions", *"Synthesize", "sleep", 1, "key", "Return")
    title = "^Synthesize from Selection$"
    engine = wait_for(lambda: engine_of(window), 30)
    wait_for(lambda: all(busy(engine) for _ in range(25)), 60)
    press(window, title, "alt+o" if accept_first else "Escape")
    if accept_first:
        wait_for(lambda: not window.tool("xdotool", "search", "--onlyvisible", "--name", title), 30)
        assert all(busy(engine) for _ in range(5))
        main = window.tool("xdotool", "search", "--onlyvisible", "--name", MAIN).split()[-1]
        window.tool("xdotool", "mousemove", "--window", main, 520, 582, "click", 1)  # Cancel, in the status bar
    wait_for(lambda: not busy(engine), 2)
    np.testing.assert_array_equal(pixels(window), PHOTO)
