"""Layered files in a real GIMP 3: a fill leaves no disc, and the canvas ends as the preview showed."""

import numpy as np
import pytest
from PIL import Image

from hosts.gimp_helpers import (
    FILL,
    HOLE,
    MASK,
    PHOTO,
    SELECT,
    await_log,
    canvas,
    layer_names,
    log,
    open_dialog,
    pixels,
    places,
    press,
    run,
    screenshot,
    session,
    show,
    undo,
)
from support import gap, texture, wait_for

STACKS = {
    "a live filter": "darken(layer)",
    "a soft mask over a colour": "add_soft_mask(layer); add_plain(image, 'blue', 1)",
    "a soft mask over nothing": "add_soft_mask(layer)",
    "multiply above": "add_plain(image, '#808040', 0, 'MULTIPLY')",
    "a graded group": "darken(group := put_in_group(layer)); group.set_opacity(60); add_plain(image, 'red', 1)",
    "a filter on a part": "select(image, 90, 20, 110, 140); darken(layer); Gimp.Selection.none(image)",
}
LAWN = texture("grass", 160, 200)  # it is even, so two right fills of it have the same tone
SECOND = "select(image, 130, 100, 40, 36)"


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    yield from session(tmp_path_factory.mktemp("layers"), window=True)


def after_two_fills(gimp, stack, arguments):
    """The second is on whichever layer the first left active."""
    Image.fromarray(LAWN).save(gimp.scratch / "lawn.png")
    gimp(f"image, layer = load('lawn.png'); {STACKS[stack]}; image.set_selected_layers([layer]); {SELECT}")
    before = canvas(gimp)
    run(gimp, arguments=arguments)
    gimp(f"(layer,) = image.get_selected_layers(); {SECOND}")
    run(gimp, arguments=arguments)
    return before, canvas(gimp)


@pytest.mark.parametrize("stack", STACKS)
def test_a_fill_has_the_tone_of_its_surroundings_wherever_it_goes(window, stack):
    before, in_place = after_two_fills(window, stack, "")
    assert gap(before[..., :3], LAWN) > 15 or before[..., 3].min() < 128
    for arguments in ("new_layer=True", "sample_merged=True", "new_layer=True, sample_merged=True"):
        _, found = after_two_fills(window, stack, arguments)
        for hole in (HOLE, np.s_[100:136, 130:170]):
            assert (found[hole] != before[hole]).any(2).mean() > 0.8, arguments
            assert np.abs(found[hole].mean((0, 1)) - in_place[hole].mean((0, 1))).max() < 12, arguments
        np.testing.assert_array_equal(found[..., 3], before[..., 3])
        if arguments == "new_layer=True":  # the same fill, only put elsewhere
            assert np.abs(found[HOLE].astype(int) - in_place[HOLE]).max() <= 2


def test_repeated_fills_share_one_layer_and_each_is_an_undo_step(window):
    show(window)
    run(window, arguments="new_layer=True")
    first = canvas(window)
    window(SECOND)
    run(window, arguments="new_layer=True")  # on the photograph again
    assert layer_names(window) == ["Fill", "Background"] and (canvas(window) != first)[100:136].any()
    np.testing.assert_array_equal(pixels(window), PHOTO)
    undo(window)
    np.testing.assert_array_equal(canvas(window), first)


def test_with_a_mask_active_the_dialog_previews_the_canvas_and_a_new_layer_recomputes_nothing(window):
    show(window)
    window("; ".join([*map(STACKS.get, ("a filter on a part", "a soft mask over a colour", "multiply above")), SELECT]))
    window("photo, layer = layer, layer.get_mask()")
    outcome = open_dialog(window, "fill-selection", FILL)
    press(window, FILL, "alt+q", "Up", "alt+t")
    await_log(window, "the result")
    press(window, FILL, "alt+n")
    await_log(window, "the result, from before")
    wait_for(lambda: log(window).rstrip().endswith("Shown"), 10)
    preview = screenshot(window, FILL)
    press(window, FILL, "alt+o")
    assert outcome() is None and log(window).count("the result, after") == 1
    assert places(preview, canvas(window)[40:100, 60:120]) == 1
    np.testing.assert_array_equal(pixels(window, "photo"), PHOTO)
    np.testing.assert_array_equal(pixels(window, "image.get_layers()[1]")[..., 3] > 0, MASK)


@pytest.mark.parametrize(("name", "title"), [("make-seamless", "Make Seamless"), ("extend-canvas", "Extend Canvas")])
def test_the_other_entries_preview_the_graded_canvas(window, name, title):
    show(window)
    window("Gimp.Selection.none(image); darken(layer)")
    outcome = open_dialog(window, name, title := f"^{title}$")
    press(window, title, "alt+q", "Up", "alt+1")
    await_log(window, "the result")
    wait_for(lambda: log(window).rstrip().endswith("Shown"), 10)
    preview = screenshot(window, title)
    press(window, title, "alt+o")
    assert outcome() is None
    corner = canvas(window)[:30, :30]
    assert places(preview, corner) and gap(corner[..., :3], pixels(window)[:30, :30]) > 20
