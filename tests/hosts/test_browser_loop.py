"""Removing one thing after another in the demo, in a real browser, with no work lost on the way."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import texengine
from hosts.browser_helpers import (
    FIXTURES,
    centre_of_change,
    dab,
    download,
    drag,
    expect_no_result,
    expect_paint,
    fetch,
    on_screen,
    open_photo,
    painted,
    press,
    spot,
    start_long_job,
    upload,
)
from support import gap, hole, texture, wait_for

server, context, visit, page = FIXTURES
FIRST, SECOND, THIRD = (0.42, 0.2), (0.7, 0.6), (0.4, 0.8)  # on no seed of the fig, over which a dab would grow
CYAN = (0, 255, 255)


@pytest.fixture
def photo(page, tmp_path):
    """128 pixels square, with a cyan thing in the middle."""
    photo = texture("fig", 128).copy()
    photo[hole((128, 128), 58, 58, 12)] = CYAN
    open_photo(page, tmp_path, photo)
    return photo


def test_strokes_outlast_another_variation_undo_and_redo_and_the_eraser_does_not(page, photo):
    dab(page, *FIRST)
    page.get_by_role("button", name="Eraser").click()
    first = np.array(press(page, "run"))
    dab(page, *SECOND)
    expect_paint(page, on=[SECOND], off=[FIRST])

    page.locator("#remove-grow input").fill("2")  # since two seeds may fill so small a hole alike
    varied = np.array(press(page, "vary"))
    assert centre_of_change(first, varied) == pytest.approx(FIRST, abs=0.02)
    expect_paint(page, on=[SECOND], off=[FIRST])
    np.testing.assert_array_equal(press(page, "undo", "earlier variation"), first)
    np.testing.assert_array_equal(press(page, "undo", "Undone"), photo)
    expect_paint(page, on=[FIRST, SECOND])
    np.testing.assert_array_equal(press(page, "redo", "Redone"), first)
    np.testing.assert_array_equal(press(page, "redo", "Redone"), varied)
    expect_paint(page, on=[SECOND], off=[FIRST])
    assert centre_of_change(varied, press(page, "run")) == pytest.approx(SECOND, abs=0.02)


def test_ctrl_z_and_redo_step_through_strokes_and_removals_in_order(page, photo):
    dab(page, *FIRST)
    result = np.array(press(page, "run"))
    dab(page, *SECOND)
    page.get_by_role("button", name="Clear").click()
    expect_paint(page, off=[SECOND])
    page.keyboard.press("Control+z")
    expect_paint(page, on=[SECOND])
    page.keyboard.press("Control+z")
    expect_paint(page, off=[FIRST, SECOND])
    np.testing.assert_array_equal(press(page, "Control+z", "Undone"), photo)
    expect_paint(page, on=[FIRST], off=[SECOND])
    page.locator("#remove-image").get_by_role("button", name="Undo", exact=True).click()
    expect_paint(page, off=[FIRST, SECOND])

    page.locator("#remove-image").get_by_role("button", name="Redo", exact=True).click()
    expect_paint(page, on=[FIRST], off=[SECOND])
    np.testing.assert_array_equal(press(page, "Control+Shift+Z", "Redone"), result)
    page.keyboard.press("Control+y")
    expect_paint(page, on=[SECOND], off=[FIRST])


def test_a_visitor_in_the_queue_is_told_so_and_keeps_what_is_painted_meanwhile(visit, page, photo):
    start_long_job(other := visit())
    status = page.locator("#remove-status")
    dab(page, *FIRST)
    page.locator("#remove-run").click()
    expect(status).to_contain_text("Waiting in the queue: 1 job is ahead")
    page.keyboard.press("Control+z")
    expect(status).to_contain_text("Stopped")
    expect_paint(page, on=[FIRST])
    page.locator("#remove-run").click()
    expect(status).to_contain_text("Waiting in the queue")
    dab(page, *SECOND)
    other.locator("#synthesize-stop").click()
    assert centre_of_change(photo, download(page, "remove")) == pytest.approx(FIRST, abs=0.02)
    expect_paint(page, on=[SECOND], off=[FIRST])


def test_previews_take_the_paints_place_until_the_job_is_stopped(page, tmp_path):
    open_photo(page, tmp_path, texture("fig", 256))
    page.get_by_role("radio", name="best").check()
    page.locator("#remove-image .size").fill("240")
    drag(page, [spot(page, *FIRST), spot(page, *SECOND)])
    page.locator("#remove-run").click()
    expect(page.locator("#remove-image .preview")).to_be_visible()
    expect_paint(page, off=[FIRST])
    page.locator("#remove-stop").click()
    expect(page.locator("#remove-status")).to_contain_text("Stopped")
    expect(page.locator("#remove-image .preview")).to_be_hidden()
    expect_paint(page, on=[FIRST])


def test_a_reload_keeps_the_picture_its_history_and_the_strokes_and_a_new_picture_keeps_none(page, photo, tmp_path):
    dab(page, *FIRST)
    result = np.array(press(page, "run"))
    dab(page, *SECOND)
    page.reload()
    expect(page.locator("#remove-status")).to_contain_text("Done")
    np.testing.assert_array_equal(fetch(page, "remove"), result)
    expect_paint(page, on=[SECOND], off=[FIRST])
    np.testing.assert_array_equal(press(page, "undo", "Undone"), photo)
    expect_paint(page, on=[FIRST, SECOND])

    press(page, "redo", "Redone")
    open_photo(page, tmp_path, texture("grass", 128))
    expect_no_result(page, "remove")
    expect(page.locator("#remove-status")).to_contain_text("paint over it")
    expect_paint(page, off=[FIRST, SECOND])


def test_a_reload_keeps_the_pictures_of_tabs_and_slots_that_are_out_of_sight(page, photo, tmp_path):
    dab(page, *FIRST)
    press(page, "run")
    Image.fromarray(hole((128, 128))).save(tmp_path / "mask.png")
    page.get_by_role("button", name="More settings").click()
    upload(page, "remove-mask", tmp_path / "mask.png")
    page.get_by_role("tab", name="Make Seamless").click()
    upload(page, "seamless-image", tmp_path / "photo.png")
    page.locator("#seamless-maps input[type=file]").set_input_files(tmp_path / "mask.png")
    expect(page.locator("#seamless-maps .names")).to_have_text("mask.png")
    page.reload()
    expect(page.locator("#remove-status")).to_contain_text("Done")
    page.get_by_role("button", name="More settings").click()
    expect(page.locator("#remove-mask .picture")).to_be_visible()
    page.get_by_role("tab", name="Make Seamless").click()
    expect(page.locator("#seamless-image .picture")).to_be_visible()
    expect(page.locator("#seamless-maps .names")).to_have_text("mask.png")


def test_a_loop_means_its_inside_and_the_avoid_brush_reaches_the_engine(page, photo, tmp_path):
    Image.fromarray(uploaded := hole((128, 128), 30, 78, 30)).save(tmp_path / "avoid.png")
    page.get_by_role("button", name="More settings").click()
    upload(page, "remove-avoid", tmp_path / "avoid.png")
    angles = np.linspace(0, 2 * np.pi, 13)
    loop = [spot(page, 0.5 + 0.12 * np.cos(angle), 0.5 + 0.12 * np.sin(angle)) for angle in angles]
    drag(page, loop[:-2])
    expect_paint(page, on=[(0.62, 0.5)], off=[(0.5, 0.5)])
    drag(page, loop[-3:])
    expect_paint(page, on=[(0.5, 0.5)], off=[FIRST])
    page.keyboard.press("a")
    drag(page, [spot(page, *corner) for corner in ((0.05, 0.2), (0.3, 0.2), (0.3, 0.8), (0.05, 0.8), (0.05, 0.2))])
    mask, avoid = painted(page, "remove", photo.shape), painted(page, "avoid", photo.shape)

    result = np.array(press(page, "run"))
    assert not (result == CYAN).all(2).any()
    both, *fewer = (
        texengine.inpaint(photo, mask, grow="auto", avoid=each, quality="draft")
        for each in (avoid | uploaded, avoid, uploaded)
    )
    np.testing.assert_array_equal(result, both)
    assert all((result != other).any() for other in fewer)
    expect_paint(page, on=[(0.2, 0.5), (0.72, 0.35)], off=[THIRD], kind="avoid")


def test_an_uploaded_mask_is_shown_and_removed_with_the_strokes(page, photo, tmp_path):
    Image.fromarray(hole((128, 128), 54, 54, 20)).save(tmp_path / "mask.png")
    page.get_by_role("button", name="More settings").click()
    upload(page, "remove-mask", tmp_path / "mask.png")
    expect_paint(page, on=[(0.5, 0.5)], off=[FIRST])
    assert gap(on_screen(page, *spot(page, 0.5, 0.5)), np.array([128, 128, 192])) < 6  # half pink, half cyan
    dab(page, *FIRST)
    changed = (np.array(press(page, "run")) != photo).any(2)
    assert changed[60:68, 60:68].all() and changed[24:28, 52:56].any()
    expect_paint(page, off=[(0.5, 0.5), FIRST])
    press(page, "undo", "Undone")
    expect_paint(page, on=[(0.5, 0.5), FIRST])
    page.get_by_role("button", name="Clear").click()
    expect_paint(page, off=[(0.5, 0.5), FIRST])


def test_a_held_key_or_button_shows_the_original(page, photo):
    def expect_cyan(wanted):
        wait_for(lambda: (gap(on_screen(page, *spot(page, 0.5, 0.5)), np.array(CYAN)) < 10) == wanted, 10)

    page.locator("#remove-image .size").fill("120")
    dab(page, 0.5, 0.5)
    press(page, "run")
    expect_cyan(False)
    dab(page, *FIRST)
    press(page, "run")
    page.keyboard.down("o")
    expect_cyan(True)
    page.keyboard.up("o")
    expect_cyan(False)
    page.get_by_role("button", name="Hold for original").hover()
    page.mouse.down()
    expect_cyan(True)
    page.mouse.up()
    expect_cyan(False)
