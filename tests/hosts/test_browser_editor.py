"""The demo's editor under mouse, keys and fingers, in a real browser."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from hosts.browser_helpers import FIXTURES, dab, drag, expect_paint, on_screen, open_photo, sheet, spot
from support import gap, texture, wait_for

server, context, visit, page = FIXTURES


def strokes(page):
    return json.loads(page.evaluate("window.texengineStrokes()"))["strokes"]


def test_the_editor_fills_any_window_and_leaves_its_buttons_in_sight(page, tmp_path):
    open_photo(page, tmp_path, texture("fig", 128, 192))

    def fills(width, height, least_height):
        frame, status = (page.locator(name).bounding_box() for name in ("#remove-image .frame", "#remove-status"))
        is_large = frame["width"] > width - 40 and frame["height"] > least_height
        is_fitted = min(frame[side] - sheet(page)[side] for side in ("width", "height")) == pytest.approx(0, abs=1)
        return is_large and is_fitted and status["y"] + status["height"] <= height

    for size in ((1920, 1200, 980), (1000, 640, 380), (390, 720, 460)):
        page.set_viewport_size({"width": size[0], "height": size[1]})
        wait_for(lambda size=size: fills(*size), 10)
        expect(page.locator("#remove-run")).to_be_in_viewport(ratio=1)


def test_the_wheel_zooms_smoothly_about_the_pointer_to_the_originals_own_pixels(page, tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, (1500, 2400, 3), np.uint8)  # which no smaller copy can show
    open_photo(page, tmp_path, noise)
    x, y = np.rint(spot(page, 0.7, 0.3))
    page.mouse.move(x, y)
    widths = [sheet(page)["width"]]
    while widths[-1] < 1.5 * 2400:
        page.mouse.wheel(0, -100)
        wait_for(lambda: sheet(page)["width"] > widths[-1], 5)
        widths.append(sheet(page)["width"])
    assert np.exp(np.diff(np.log(widths))).max() < 1.2
    assert spot(page, 0.7, 0.3) == pytest.approx((x, y), abs=3)

    page.keyboard.press("1")
    expect(page.locator("#remove-image .zoom")).to_have_text("100%")
    left, top = round(x + 100 - sheet(page)["x"]), round(y - sheet(page)["y"])
    wait_for(lambda: gap(on_screen(page, x + 100, y, 64), noise[top : top + 64, left : left + 64]) < 1, 10)

    for button, keys, expected in (("middle", [], (x - 50, y + 30)), ("left", ["Space"], (x - 100, y + 60))):
        before = sheet(page)
        for key in keys:
            page.keyboard.down(key)
        drag(page, [(x, y), expected], button)
        for key in keys:
            page.keyboard.up(key)
        moved = sheet(page)["x"] - before["x"], sheet(page)["y"] - before["y"]
        assert moved == pytest.approx((expected[0] - x, expected[1] - y), abs=1) and not strokes(page)
    dab(page, 0.7, 0.3)
    assert strokes(page)[0]["points"][0] == pytest.approx((0.7, 0.3 * 1500 / 2400), abs=0.001)
    assert strokes(page)[0]["radius"] == pytest.approx(16 / 2400, rel=0.01)
    page.keyboard.press("0")
    assert sheet(page)["width"] == widths[0]


def test_one_finger_paints_and_two_pan_and_pinch(page, context, tmp_path):
    open_photo(page, tmp_path, texture("fig", 128, 192))
    screen = context.new_cdp_session(page)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})

    def touch(kind, *fingers):
        points = [{"x": x, "y": y, "id": number} for number, (x, y) in enumerate(fingers)]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    (x, y), width = spot(page, 0.4, 0.5), sheet(page)["width"]
    touch("Start", (x - 50, y))
    touch("Start", (x - 50, y), (x + 50, y))
    for step in np.linspace(0.2, 1, 5):
        touch("Move", (x - 50 + 30 * step, y + 40 * step), (x + 50 + 130 * step, y + 40 * step))
    touch("End")
    wait_for(lambda: sheet(page)["width"] == pytest.approx(2 * width, rel=0.01), 5)
    assert spot(page, 0.4, 0.5) == pytest.approx((x + 80, y + 40), abs=2) and not strokes(page)

    touch("Start", spot(page, 0.4, 0.4))
    touch("Move", spot(page, 0.4, 0.6))
    touch("End")
    expect_paint(page, on=[(0.4, 0.5)], off=[(0.45, 0.5)])
    wait_for(lambda: len(strokes(page)) == 1, 5)


def test_brackets_size_the_brush_but_not_from_a_field_or_another_tab(page, tmp_path):
    open_photo(page, tmp_path, texture("fig", 128))
    for across, keys in ((0.2, ""), (0.5, "]]"), (0.8, "[[[[")):
        page.keyboard.type(keys)
        dab(page, across, 0.5)
    usual, larger, smaller = (stroke["radius"] for stroke in strokes(page))
    assert larger > 1.4 * usual and smaller < usual / 1.4

    size, field = page.locator("#remove-image .size").input_value(), page.locator("#remove-grow input")
    field.clear()
    page.keyboard.type("]auto")
    expect(field).to_have_value("]auto")
    page.keyboard.press("Control+z")
    page.get_by_role("tab", name="Extend").click()
    page.locator("#extend-run").wait_for()
    page.keyboard.press("]")
    page.keyboard.press("Control+z")
    page.get_by_role("tab", name="Remove").click()
    expect(page.locator("#remove-image .size")).to_have_value(size)
    page.locator("#remove-image .sheet").wait_for()
    expect_paint(page, on=[(0.2, 0.5), (0.5, 0.5), (0.8, 0.5)])
