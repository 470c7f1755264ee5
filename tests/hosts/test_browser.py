"""The demo in a real browser."""

import json
import os
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import texengine
from hosts.web import browser, serving
from support import COMMAND, texture, wait_for

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    environment = os.environ | {"GRADIO_TEMP_DIR": str(folder / "cache")}
    with serving([*COMMAND, "demo", "--no-browser"], folder / "demo.log", cwd=folder, env=environment) as running:
        yield running


@pytest.fixture(scope="module")
def context():
    with browser() as context:
        yield context


@pytest.fixture
def page(server, context):
    page = context.new_page()
    page.goto(server[0])
    page.get_by_role("button", name="Brush", exact=True).wait_for()
    page.wait_for_timeout(2000)  # the editor drops an upload that comes while it starts
    yield page
    page.close()


def upload(page, control, path):
    page.locator(f"#{control} input[type=file]").first.set_input_files(path)
    page.wait_for_timeout(2500)


def download(page, tab):
    expect(page.locator(f"#{tab}-status")).to_contain_text("Done")
    with page.expect_download() as event:
        page.locator(f"#{tab}-download").click()
    return np.array(Image.open(event.value.path()))


def start_long_job(page):
    page.get_by_role("tab", name="Synthesize").click()
    page.get_by_role("radio", name="best").check()
    page.get_by_text("Example: wider gravel").click()
    expect(page.locator("#synthesize-status")).to_contain_text("Synthesizing")


def idle(server):
    return server[1].cpu_percent(0.5) < 25


def test_upload_paint_run_and_download(page, tmp_path):
    photo = np.tile(texture("fig", 256), (5, 7, 1))  # larger than the editor shows it
    Image.fromarray(photo).save(tmp_path / "photo.png")
    upload(page, "remove-picture", tmp_path / "photo.png")
    page.get_by_role("button", name="Brush", exact=True).click()
    box = page.locator("#remove-picture canvas").first.bounding_box()
    x, y = box["x"] + box["width"] * 0.6, box["y"] + box["height"] / 2
    page.mouse.click(x, y)
    page.mouse.down()
    page.mouse.move(x + 20, y + 5, steps=5)
    page.mouse.up()
    page.wait_for_timeout(1000)
    page.get_by_role("radio", name="draft").check()
    with page.expect_request(lambda request: "queue/join" in request.url and "layers" in request.post_data) as request:
        page.locator("#remove-run").click()
    result = download(page, "remove")
    layer = request.value.post_data_json["data"][5]["layers"][0]["path"]
    mask = np.array(Image.open(layer))[..., 3] > 0
    assert 0 < mask.mean() < 0.05
    np.testing.assert_array_equal(result[..., :3], texengine.inpaint(photo, mask, quality="draft"))


def test_sixteen_bits_survive_and_another_variation_differs(page, tmp_path):
    scan = texture("gravel", 96)[..., 0].astype(np.uint16) * 251
    Image.fromarray(scan).save(tmp_path / "scan.png")
    page.get_by_role("tab", name="Make Seamless").click()
    upload(page, "seamless-texture", tmp_path / "scan.png")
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
        ("Synthesize", "synthesize", "wider gravel", (256, 384)),
        ("Make Seamless", "seamless", "fig", (256, 256)),
        ("Transfer", "transfer", "a cat in fig", (288, 288)),
    ],
)
def test_an_example_runs_in_one_click(page, title, tab, example, shape):
    page.get_by_role("tab", name=title).click()
    page.get_by_role("radio", name="draft").check()
    page.get_by_role("button", name=f"Example: {example}").click()
    assert download(page, tab).shape[:2] == shape


def test_previews_arrive_and_stop_ends_the_job(page, server):
    start_long_job(page)
    shown = page.locator("#synthesize-result img").last
    expect(shown).not_to_have_attribute("src", shown.get_attribute("src"))
    assert not idle(server)
    page.locator("#synthesize-stop").click()
    expect(page.locator("#synthesize-status")).to_contain_text("Stopped")
    wait_for(lambda: idle(server), 5)


def test_a_closed_tab_ends_its_job(page, server):
    start_long_job(page)
    time.sleep(1)
    assert not idle(server)
    page.close()
    wait_for(lambda: idle(server), 10)


def test_a_mistake_is_a_sentence_on_the_page(page):
    page.locator("#remove-run").click()
    expect(page.locator("#remove-status")).to_contain_text("There is no picture yet")


def test_only_the_loopback_is_served(server):
    assert {link.laddr.ip for link in server[1].net_connections() if link.status == "LISTEN"} == {"127.0.0.1"}


def test_a_visitor_cannot_name_a_file_on_the_server(page, tmp_path):
    """The page's own request is altered on its way. Gradio checks only the paths that are labelled as files."""
    private = tmp_path / "private.png"
    Image.fromarray(texture()).save(private)
    page.get_by_role("tab", name="Make Seamless").click()
    page.get_by_role("radio", name="draft").check()
    upload(page, "seamless-texture", private)

    def alter(route):
        body = route.request.post_data_json
        if len(body["data"]) > 5:
            body["data"][5] = named(body["data"][5])
        route.continue_(post_data=json.dumps(body))

    page.route("**/queue/join*", alter)
    for forgery in (
        lambda file: {"path": str(private)},
        lambda file: {"path": f"{Path(file['path']).parent}{'/..' * 20}{private}"},
    ):
        named = forgery
        page.locator("#seamless-run").click()
        expect(page.locator("#seamless-status")).to_contain_text("There is no texture")
        named = dict
        page.locator("#seamless-run").click()
        expect(page.locator("#seamless-status")).to_contain_text("Done")


def test_an_upload_over_the_limit_is_refused(page, tmp_path):
    (tmp_path / "large.png").write_bytes(bytes(51 * 2**20))
    page.get_by_role("tab", name="Make Seamless").click()
    upload(page, "seamless-texture", tmp_path / "large.png")
    expect(page.get_by_text("maximum allowed size").first).to_be_visible(timeout=10_000)
