"""The demo's server, a browser to visit it with, and what a visitor does there."""

import io
import os

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from hosts.web import browser, serving
from support import COMMAND, wait_for
from texengine.demo.strokes import Painting
from texengine.masks.brush import rasterise_strokes
from texengine.masks.loops import BrushStroke

expect.set_options(timeout=30_000)


def demo(folder, **variables):
    """Its address, its process and its folder of files."""
    environment = os.environ | {"GRADIO_TEMP_DIR": str(folder / "cache"), **variables}
    with serving([*COMMAND, "demo", "--no-browser"], folder / "demo.log", cwd=folder, env=environment) as running:
        yield *running, folder / "cache"


@pytest.fixture(scope="module")
def server(shared_demo):
    return shared_demo


@pytest.fixture(scope="module")
def context():
    with browser() as context:
        yield context


@pytest.fixture
def visit(server, context):
    pages, errors = [], []

    def visit(address=server[0]):
        pages.append(page := context.new_page())
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(address)
        page.locator("#remove-image .invitation").wait_for()
        return page

    yield visit
    for page in pages:
        if not page.is_closed() and "…" in page.locator("body").inner_text().replace("Open…", ""):
            stop_all(page)
        page.close()
    assert context.outside == [] and errors == []


@pytest.fixture
def page(visit):
    return visit()


FIXTURES = server, context, visit, page  # for a test module to take as its own


def upload(page, slot, path):
    picture = page.locator(f"#{slot} .picture")
    old = picture.get_attribute("src") or ""
    page.locator(f"#{slot} input[type=file]").set_input_files(path)
    expect(picture).to_be_visible()
    expect(picture).not_to_have_attribute("src", old)


def fetch(page, tab):
    with page.expect_download() as event:
        page.locator(f"#{tab}-download").click()
    image = Image.open(event.value.path())
    image.filename = event.value.suggested_filename
    return image


def download(page, tab):
    status = page.locator(f"#{tab}-status")
    while "Done" not in (said := status.inner_text()):  # for as long as the job moves on, since cores are shared
        expect(status).not_to_have_text(said, use_inner_text=True)
    return np.array(fetch(page, tab))


def open_photo(page, folder, photo):
    """In the Remove tab, at draft quality."""
    Image.fromarray(photo).save(folder / "photo.png", compress_level=1)
    upload(page, "remove-image", folder / "photo.png")
    page.get_by_role("radio", name="draft").check()
    page.evaluate("scrollTo(0, 0)")


def sheet(page):
    return page.locator("#remove-image .sheet").bounding_box()


def spot(page, across, down):
    """Where in the window that share of the picture's width and height is."""
    page.evaluate("scrollTo(0, 0)")
    box = sheet(page)
    return box["x"] + box["width"] * across, box["y"] + box["height"] * down


def dab(page, across, down):
    page.mouse.click(*spot(page, across, down))


def drag(page, places, button="left"):
    page.mouse.move(*places[0])
    page.mouse.down(button=button)
    for place in places[1:]:
        page.mouse.move(*place)
    page.mouse.up(button=button)


def painted(page, layer, shape):
    """The mask of the page's strokes."""
    marks = Painting.parse(page.evaluate("window.texengineStrokes()")).marks(layer, shape[1])
    return rasterise_strokes([BrushStroke(each.points, each.radius) for each in marks.values()], shape[:2])


def has_paint(page, across, down, kind="remove"):
    script = """(canvas, [x, y]) => {
        const { left, top } = canvas.getBoundingClientRect();
        return canvas.checkVisibility() && canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data[3] > 200;
    }"""
    return page.locator(f"#remove-image .{kind}-paint").evaluate(script, spot(page, across, down))


def expect_paint(page, *, on=(), off=(), kind="remove", seconds=10):
    wanted = [True] * len(on) + [False] * len(off)
    wait_for(lambda: [has_paint(page, *place, kind) for place in (*on, *off)] == wanted, seconds)


def on_screen(page, x, y, side=1):
    """The window's own pixels, from that corner."""
    clip = {"x": x, "y": y, "width": side, "height": side}
    return np.array(Image.open(io.BytesIO(page.screenshot(clip=clip))).convert("RGB"))


def press(page, button, outcome="Done"):
    """A button of the Remove tab that changes the picture, or keys that do. Returns the download."""
    picture = page.locator("#remove-image .picture")
    old = picture.get_attribute("src")
    if "+" in button:
        page.keyboard.press(button)
    else:
        page.locator(f"#remove-{button}").click()
    expect(picture).not_to_have_attribute("src", old)
    expect(page.locator("#remove-status")).to_contain_text(outcome)
    return fetch(page, "remove")


def centre_of_change(before, after):
    changed = np.argwhere(np.atleast_3d(np.array(before) != np.array(after)).any(2))
    assert len(changed) and np.ptp(changed, axis=0).max() < 0.1 * np.array(before).shape[1]
    return changed.mean(0)[::-1] / np.array(before).shape[1::-1]


def stop_all(page):
    """A job outlives its page, and would hold up the next test."""
    for button in page.locator("[id$=-stop]").all():
        button.evaluate("button => button.click()")
    page.wait_for_timeout(300)


def start_long_job(page):
    page.get_by_role("tab", name="Synthesize").click()
    page.get_by_role("radio", name="best").check()
    page.get_by_text("Example: wider gravel").click()
    expect(page.locator("#synthesize-status")).to_contain_text("Synthesizing")


def expect_no_result(page, tab):
    expect(page.locator(f"#{tab}-result img")).to_have_count(0)
    expect(page.locator(f"#{tab}-status")).not_to_contain_text("Done")
    expect(page.locator(f"#{tab}-download")).to_be_disabled()
