"""The ways in which a visitor to the demo could lose work, or be misled, in a real browser."""

import contextlib
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from hosts.browser_helpers import (
    FIXTURES,
    centre_of_change,
    dab,
    download,
    drag,
    expect_paint,
    fetch,
    open_photo,
    press,
    spot,
    start_long_job,
    upload,
)
from hosts.web import Relay
from support import hole, texture, wait_for

server, context, visit, page = FIXTURES
FIRST, SECOND = (0.42, 0.2), (0.7, 0.6)
PHOTO = texture("fig", 128)


def remove(page, place):
    dab(page, *place)
    return np.array(press(page, "run"))


def test_a_dropped_connection_loses_neither_the_picture_nor_a_job(visit, server, tmp_path):
    with contextlib.closing(Relay(server[0])) as relay:
        page, other = visit(relay.address), visit()
        open_photo(page, tmp_path, PHOTO)
        first = remove(page, FIRST)
        start_long_job(other)
        dab(page, *SECOND)
        page.locator("#remove-run").click()
        expect(page.locator("#remove-status")).to_contain_text("Waiting in the queue")
        with relay.down():
            other.locator("#synthesize-stop").click()
            page.wait_for_timeout(3000)
            expect(page.locator("#remove-status")).to_contain_text("Waiting in the queue")
        assert centre_of_change(first, download(page, "remove")) == pytest.approx(SECOND, abs=0.02)
        np.testing.assert_array_equal(press(page, "undo", "Undone"), first)


def test_a_reload_keeps_results_settings_and_a_running_job_and_stop_goes_back_to_the_download(page):
    page.get_by_role("tab", name="Synthesize").click()
    page.get_by_role("radio", name="draft").check()
    page.get_by_text("Example: a tile of grass").click()
    tile, shown = download(page, "synthesize"), page.locator("#synthesize-result img").last
    result = shown.get_attribute("src")
    page.get_by_role("radio", name="best").check()
    page.locator("#synthesize-run").click()
    expect(shown).not_to_have_attribute("src", result)

    page.reload()
    page.get_by_role("tab", name="Synthesize").click()
    expect(page.locator("#synthesize-status")).to_contain_text("%")
    expect(page.get_by_role("radio", name="best")).to_be_checked()
    expect(page.locator("#synthesize-size-Width input")).to_have_value("320")
    page.locator("#synthesize-stop").click()
    expect(page.locator("#synthesize-status")).to_contain_text("Stopped")
    expect(shown).to_have_attribute("src", result)
    np.testing.assert_array_equal(fetch(page, "synthesize"), tile)


def test_a_picture_that_an_example_or_the_cross_closed_is_reopened_with_its_removals(page, tmp_path):
    open_photo(page, tmp_path, PHOTO)
    first = remove(page, FIRST)
    dab(page, *SECOND)
    for closing in ("Example: a wall", "Close the picture"):
        page.get_by_role("button", name=closing).click()
        expect(page.locator("#remove-status")).to_contain_text("512×384" if "wall" in closing else "Click the thing")
        page.get_by_role("button", name="Reopen photo.png").click()
        expect(page.locator("#remove-status")).to_contain_text("Reopened")
        np.testing.assert_array_equal(fetch(page, "remove"), first)
        expect_paint(page, on=[SECOND], off=[FIRST])
    np.testing.assert_array_equal(press(page, "undo", "Undone"), PHOTO)


def test_a_variation_after_undo_is_of_the_undone_removal_and_keeps_the_earlier_one(page, tmp_path):
    open_photo(page, tmp_path, PHOTO)
    first, second = remove(page, FIRST), remove(page, SECOND)
    press(page, "undo", "Undone")
    page.locator("#remove-grow input").fill("2")  # since two seeds may fill so small a hole alike
    assert centre_of_change(second, press(page, "vary")) == pytest.approx(SECOND, abs=0.02)
    for earlier in (second, first):
        np.testing.assert_array_equal(press(page, "undo", "Undone"), earlier)


def test_remove_during_a_job_is_queued(visit, page, tmp_path):
    open_photo(page, tmp_path, PHOTO)
    start_long_job(other := visit())
    status = page.locator("#remove-status")
    for place, words in ((FIRST, "Waiting"), (None, "being removed already"), (SECOND, "1 more queued")):
        if place:
            dab(page, *place)
        page.locator("#remove-run").click()
        expect(status).to_contain_text(words)
    other.locator("#synthesize-stop").click()
    expect_paint(page, off=[FIRST, SECOND])
    both, first = download(page, "remove"), press(page, "undo", "Undone")
    assert centre_of_change(PHOTO, first) == pytest.approx(FIRST, abs=0.02)
    assert centre_of_change(first, both) == pytest.approx(SECOND, abs=0.02)


def test_the_page_shows_what_loops_enclose_and_wires_do_not(page, tmp_path):
    open_photo(page, tmp_path, texture("fig", 256))
    page.locator("#remove-image .size").fill("10")
    wires = [(0.4, 0.8), (0.95, 0.8)], [(0.45, 0.9), (0.72, 0.3)], [(0.9, 0.9), (0.62, 0.3)]
    for path in (*wires, [(-0.05, 0.1), (0.25, 0.1), (0.25, 0.4), (-0.05, 0.4)]):
        drag(page, [spot(page, *place) for place in path])
    expect_paint(page, on=[(0.1, 0.25), (0.67, 0.8)], off=[(0.67, 0.65)])


def test_two_visitors_can_upload_one_file_at_once(visit, tmp_path):
    """Both uploads are stored before the server is told of either."""
    Image.fromarray(PHOTO).save(tmp_path / "same.png")
    pages, held = (visit(), visit()), []
    for page in pages:
        page.route(
            "**/queue/join*",
            lambda route: held.append(route) if "same" in route.request.post_data else route.continue_(),
        )
        page.locator("#remove-image input[type=file]").set_input_files(tmp_path / "same.png")
    wait_for(lambda: page.wait_for_timeout(50) or len(held) == 2, 30)
    for route in held:
        route.continue_()
    for page in pages:
        expect(page.locator("#remove-image .picture")).to_be_visible()


def test_a_sample_mask_is_closed_with_its_picture(page, tmp_path):
    open_photo(page, tmp_path, PHOTO)
    Image.fromarray(hole((128, 128))).save(tmp_path / "sample.png")
    page.get_by_role("button", name="More settings").click()
    upload(page, "remove-sample", tmp_path / "sample.png")
    open_photo(page, tmp_path, texture("grass", 128))
    expect(page.locator("#remove-sample .picture")).to_be_hidden()


def test_a_phone_shows_the_progress_and_an_empty_width_is_named(page):
    page.get_by_role("tab", name="Extend").click()
    page.set_viewport_size({"width": 390, "height": 720})
    page.get_by_text("Example: more grass").click()
    status = page.locator("#extend-status")
    expect(status).to_contain_text(re.compile("%|Done"))
    expect(status).to_be_in_viewport(ratio=1)
    download(page, "extend")
    page.locator("#extend-size-Width input").clear()
    page.locator("#extend-run").click()
    expect(status).to_contain_text("The width is empty")


def test_hints_can_be_read_in_light_mode(page):
    for hint in (page.locator("#remove-image .invitation"), page.get_by_text("Pixels to widen the mask by")):
        channels = np.array(re.findall(r"\d+", hint.evaluate("hint => getComputedStyle(hint).color"))[:3], float) / 255
        luminance = ((channels + 0.055) / 1.055) ** 2.4 @ (0.2126, 0.7152, 0.0722)
        assert 1.05 / (luminance + 0.05) > 4.5  # against white, as WCAG asks
