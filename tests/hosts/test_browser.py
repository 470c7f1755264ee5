"""The demo in a real browser."""

import contextlib
import io
import json
import os
import time
from pathlib import Path

import numpy as np
import pillow_heif
import psutil
import pytest
from PIL import Image
from playwright.sync_api import expect

import texengine
from hosts.browser_helpers import (
    FIXTURES,
    centre_of_change,
    dab,
    download,
    painted,
    press,
    start_long_job,
    upload,
)
from support import gap, hole, texture, wait_for
from support.samples import PROFILE
from texengine.demo.visitors import RECONNECTING

server, context, visit, page = FIXTURES


def shown(page, tab):
    """The result's picture on the page."""
    answer = page.request.get(page.locator(f"#{tab}-result img").last.evaluate("image => image.src"))
    return np.array(Image.open(io.BytesIO(answer.body())))


def cores_used(server):
    """With its helpers, which may be doing all of a job's work."""

    def seconds():
        used = {}
        for each in (server[1], *server[1].children()):
            with contextlib.suppress(psutil.NoSuchProcess):  # a stopped job's helper is killed
                used[each] = sum(each.cpu_times()[:2])
        return used

    before = seconds()
    time.sleep(1)
    return sum(used - before.get(each, 0) for each, used in seconds().items())


def test_remove_twice_vary_undo_and_download_while_only_strokes_travel(page, tmp_path):
    photo = np.tile(texture("fig", 256), (7, 10, 1))  # larger than the page's copy
    Image.fromarray(photo).save(tmp_path / "photo.png")
    upload(page, "remove-image", tmp_path / "photo.png")
    assert page.locator("#remove-image .picture").evaluate("image => image.naturalWidth") < photo.shape[1]
    page.get_by_role("radio", name="draft").check()
    sent = []
    page.on("request", lambda request: sent.append((request.url, request.post_data_buffer or b"")))

    dab(page, 0.7, 0.4)
    mask = painted(page, "remove", photo.shape)
    first = np.array(press(page, "run"))
    assert 0 < mask.mean() < 0.05
    np.testing.assert_array_equal(first, texengine.inpaint(photo, mask, quality="draft"))
    assert centre_of_change(photo, first) == pytest.approx((0.7, 0.4), abs=0.005)
    dab(page, 0.2, 0.8)
    dab(page, 0.5, 0.5)
    page.get_by_role("button", name="Eraser").click()
    page.locator("#remove-image .size").fill("60")
    dab(page, 0.5, 0.5)
    second = press(page, "run")
    assert centre_of_change(first, second) == pytest.approx((0.2, 0.8), abs=0.005)
    assert centre_of_change(second, press(page, "vary")) == pytest.approx((0.2, 0.8), abs=0.005)
    for earlier in (second, first, photo):
        np.testing.assert_array_equal(press(page, "undo", "Undone"), earlier)
    asking = [len(body) for _, body in sent if b'"token"' in body]  # for the tab's values, or for an outline
    assert max(asking) < 1000 and sum(len(body) for _, body in sent) - sum(asking) < 5000
    assert not any("/upload" in url for url, _ in sent)


@pytest.mark.parametrize(
    ("name", "mode", "result"),
    [("a.jpg", "RGB", "JPEG"), ("a.tif", "I;16", "TIFF"), ("a.png", "P", "PNG"), ("a.HEIC", "RGB", "PNG")],
)
def test_the_download_has_the_originals_size_depth_profile_and_format(page, tmp_path, name, mode, result):
    photo = texture("fig", 160, 200)
    image = Image.fromarray(photo[..., 1] * np.uint16(251)) if mode == "I;16" else Image.fromarray(photo).convert(mode)
    (pillow_heif.from_pillow(image) if name == "a.HEIC" else image).save(tmp_path / name, icc_profile=PROFILE)
    upload(page, "remove-image", tmp_path / name)
    page.get_by_role("radio", name="draft").check()
    dab(page, 0.5, 0.5)
    found = press(page, "run")
    assert (found.format, found.mode, found.size, found.info["icc_profile"]) == (result, mode, (200, 160), PROFILE)
    assert found.filename.startswith("a-remove.") and gap(np.array(found)[:40], np.array(image)[:40]) < 6


def test_grow_and_a_guide_reach_the_engine(page, tmp_path):
    photo, mask, guide = texture("fig", 128), hole((128, 128), 40, 40, 40), texture("fig", 256)[::8, ::8]
    page.get_by_role("radio", name="draft").check()
    page.get_by_role("button", name="Example: a wall").click()  # which sets slots that are still folded away
    download(page, "remove")
    page.get_by_role("button", name="More settings").click()
    for name, data in {"image": photo, "mask": mask, "guide": guide}.items():
        Image.fromarray(data).save(tmp_path / f"{name}.png")
        upload(page, f"remove-{name}", tmp_path / f"{name}.png")
    page.get_by_role("radio", name="draft").check()
    page.locator("#remove-grow input").fill("5")
    expected = texengine.inpaint(photo, mask, grow=5, guide=guide, quality="draft")
    np.testing.assert_array_equal(press(page, "run"), expected)


def test_a_tight_mask_grows_by_itself_and_an_avoid_mask_reaches_the_engine(page, tmp_path):
    photo, mask, avoid = texture("fig", 128), hole((128, 128), 40, 40, 40), hole((128, 128), 20, 84, 40)
    photo[hole((128, 128), 39, 39, 42)] = (0, 255, 255)
    page.get_by_role("button", name="More settings").click()
    for name, data in {"image": photo, "mask": mask, "avoid": avoid}.items():
        Image.fromarray(data).save(tmp_path / f"{name}.png")
        upload(page, f"remove-{name}", tmp_path / f"{name}.png")
    page.get_by_role("radio", name="draft").check()
    result = np.array(press(page, "run"))
    np.testing.assert_array_equal(result, texengine.inpaint(photo, mask, grow="auto", avoid=avoid, quality="draft"))
    assert not (result == (0, 255, 255)).all(2).any()


def test_a_colour_is_removed_with_no_painting_and_can_be_varied(page, tmp_path):
    photo, mask = texture("grass", 128), hole((128, 128), 40, 40, 40)
    photo[mask] = 255, 0, 0
    Image.fromarray(photo).save(tmp_path / "painted.png")
    upload(page, "remove-image", tmp_path / "painted.png")
    page.get_by_role("button", name="More settings").click()
    page.get_by_role("radio", name="draft").check()
    page.locator("#remove-mask_colour").get_by_role("textbox").fill("red")
    first, second = np.array(press(page, "run")), np.array(press(page, "vary"))
    np.testing.assert_array_equal(first, texengine.inpaint(photo, mask, quality="draft"))
    np.testing.assert_array_equal(second[~mask], photo[~mask])
    assert gap(first[mask], second[mask]) > 1 and second[mask, 0].mean() < 150


def test_extend_takes_percentages_and_keeps_the_picture(page, tmp_path):
    Image.fromarray(photo := texture("fig", 128, 160)).save(tmp_path / "photo.png")
    page.get_by_role("tab", name="Extend").click()
    upload(page, "extend-image", tmp_path / "photo.png")
    expect(page.locator("#extend-size-Width input")).to_have_value("125%")
    page.locator("#extend-size-Width input").fill("192")
    page.get_by_role("radio", name="draft").check()
    page.locator("#extend-run").click()
    np.testing.assert_array_equal(download(page, "extend"), texengine.extend(photo, (192, 160), quality="draft"))


def test_visitors_are_kept_apart_and_no_upload_stays_on_the_disk(visit, server, tmp_path):
    def files():
        # Not rglob, which raises if the server deletes a folder that it is about to enter.
        return {Path(folder, name) for folder, _, names in os.walk(server[2]) for name in names}

    earlier = files()
    Image.fromarray(texture()).save(tmp_path / "mine.png")
    mine, theirs = visit(), visit()
    upload(mine, "remove-image", tmp_path / "mine.png")
    dab(mine, 0.5, 0.5)
    press(mine, "run")
    assert files() - earlier and not any(path.name.endswith("mine.png") for path in files())
    theirs.locator("#remove-run").click()
    expect(theirs.locator("#remove-status")).to_contain_text("There is no picture yet")


def test_sixteen_bits_survive_and_another_variation_differs(page, tmp_path):
    scan = texture("gravel", 96)[..., 0].astype(np.uint16) * 251
    Image.fromarray(scan).save(tmp_path / "scan.png")
    page.get_by_role("tab", name="Make Seamless").click()
    upload(page, "seamless-image", tmp_path / "scan.png")
    page.get_by_role("radio", name="draft").check()
    page.locator("#seamless-run").click()
    first = download(page, "seamless")
    np.testing.assert_array_equal(first, texengine.tile(scan, quality="draft"))
    page.locator("#seamless-vary").click()
    wait_for(lambda: (download(page, "seamless") != first).any(), 30)


@pytest.mark.parametrize(
    ("title", "tab", "example", "shape"),
    [
        ("Remove", "remove", "a wall", (384, 512)),
        ("Remove", "remove", "a summit", (1424, 2136)),
        ("Synthesize", "synthesize", "a tile of grass", (320, 320)),
        ("Extend", "extend", "more grass", (320, 448)),
        ("Make Seamless", "seamless", "fig", (256, 256)),
        ("Transfer", "transfer", "a cat in fig", (288, 288)),
    ],
)
def test_an_example_runs_in_one_click(page, title, tab, example, shape):
    page.get_by_role("tab", name=title).click()
    page.get_by_role("radio", name="draft").check()
    page.get_by_role("button", name=f"Example: {example}").click()
    assert (result := download(page, tab)).shape[:2] == shape
    if tab in ("synthesize", "seamless"):
        assert gap(shown(page, tab), np.tile(result, (2, 2, 1))) < 5


def test_previews_arrive_and_stop_ends_the_job(page, server):
    start_long_job(page)
    preview = page.locator("#synthesize-result img").last
    expect(preview).not_to_have_attribute("src", preview.get_attribute("src"))
    wait_for(lambda: cores_used(server) >= 0.25, 5)
    page.locator("#synthesize-stop").click()
    expect(page.locator("#synthesize-status")).to_contain_text("Stopped")
    wait_for(lambda: cores_used(server) < 0.1, 5)


def test_a_closed_pages_job_gives_way_to_another_visitors(visit, page):
    start_long_job(page)
    page.close()
    other = visit()
    other.get_by_role("radio", name="draft").check()
    other.get_by_role("button", name="Example: a wall").click()
    expect(other.locator("#remove-status")).to_contain_text("Waiting in the queue")
    expect(other.locator("#remove-status")).to_contain_text("Done", timeout=1000 * (RECONNECTING + 10))


def test_a_mistake_is_a_sentence_on_the_page(page):
    page.locator("#remove-run").click()
    expect(page.locator("#remove-status")).to_contain_text("There is no picture yet")


def test_only_the_loopback_is_served(server):
    assert {link.laddr.ip for link in server[1].net_connections() if link.status == "LISTEN"} == {"127.0.0.1"}


def test_a_visitor_cannot_name_a_file_on_the_server(page, tmp_path):
    """The page's own request is altered on its way. Gradio checks only the paths that are labelled as files."""
    private, message = tmp_path / "private.png", page.locator("#remove-image .message")
    Image.fromarray(texture()).save(private)

    def alter(route):
        body = route.request.post_data_json
        if "files" in (body.get("event_data") or {}):  # the page also says that it has loaded
            body["event_data"]["files"] = [named(path) for path in body["event_data"]["files"]]
        route.continue_(post_data=json.dumps(body))

    page.route("**/queue/join*", alter)
    for forgery in (lambda path: str(private), lambda path: f"{Path(path).parent}{'/..' * 20}{private}"):
        named = forgery
        page.locator("#remove-image input[type=file]").set_input_files(private)
        expect(message).to_contain_text("That is no upload")
        named = str
        upload(page, "remove-image", private)
        expect(message).to_be_empty()
    assert private.exists()


@pytest.mark.parametrize(
    ("size", "words"), [(51 * 2**20, "bad.png is over 50 MB"), (100, "bad.png is damaged or not an image")]
)
def test_a_bad_upload_gets_a_sentence_each_time(page, tmp_path, size, words):
    (tmp_path / "bad.png").write_bytes(bytes(size))
    for _ in range(2):
        page.locator("#remove-image input[type=file]").set_input_files(tmp_path / "bad.png")
        expect(page.locator("#remove-image .message")).to_contain_text(words)
