"""A material's maps in the demo, in a real browser."""

import zipfile
from functools import partial

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import texengine
from hosts.browser_helpers import (
    FIXTURES,
    expect_no_result,
    upload,
)
from support import texture, wait_for

server, context, visit, page = FIXTURES


def add_maps(page, tab, folder, names):
    with page.expect_file_chooser() as chooser:
        page.locator(f"#{tab}-maps .invitation").click()
    chooser.value.set_files([folder / name for name in names])


@pytest.mark.parametrize(
    ("title", "tab", "slot", "task"),
    [
        ("Make Seamless", "seamless", "image", texengine.tile),
        ("Synthesize", "synthesize", "exemplar", partial(texengine.synthesize, size=(96, 96))),
    ],
)
def test_a_materials_maps_come_back_as_one_download(page, tmp_path, title, tab, slot, task):
    colour = texture("gravel", 64)
    height = colour[..., 0].astype(np.uint16) * 251
    normal = np.dstack([colour[..., :2] // 4 + 100, np.full((64, 64), 230, np.uint8)])  # known only by its name
    maps = {"rock_height.png": height, "rock_normal.png": normal}
    for name, data in {"rock.png": colour, "small.png": colour[:32], **maps}.items():
        Image.fromarray(data).save(tmp_path / name)
    page.get_by_role("tab", name=title).click()
    upload(page, f"{tab}-{slot}", tmp_path / "rock.png")
    page.get_by_role("radio", name="draft").check()
    if tab == "synthesize":
        for side in ("Width", "Height"):
            page.locator(f"#synthesize-size-{side} input").fill("96")
    names, status = page.locator(f"#{tab}-maps .names"), page.locator(f"#{tab}-status")

    add_maps(page, tab, tmp_path, ["small.png"])
    expect(names).to_have_text("small.png")
    page.locator(f"#{tab}-run").click()
    expect(status).to_contain_text("small.png is 64x32")
    page.get_by_role("button", name="Close the maps").click()
    add_maps(page, tab, tmp_path, maps)
    expect(names).to_have_text("rock_height.png, rock_normal.png (normals)")
    page.locator(f"#{tab}-run").click()
    expect(status).to_contain_text("all 3 maps")
    with page.expect_download() as event:
        page.locator(f"#{tab}-download").click()
    first, others = task(colour, maps=maps, quality="draft")
    with zipfile.ZipFile(event.value.path()) as archive:
        found = {name: np.array(Image.open(archive.open(name))) for name in archive.namelist()}
    assert event.value.suggested_filename == f"rock-{tab}.zip"
    np.testing.assert_equal(found, {"rock.png": first, **others})

    page.locator(f"#{tab}-maps input[type=file]").set_input_files(tmp_path / "small.png")
    expect(status).to_contain_text("The maps have changed")
    expect(page.locator(f"#{tab}-download")).to_be_disabled()
    upload(page, f"{tab}-{slot}", tmp_path / "small.png")
    expect_no_result(page, tab)
    expect(names).to_be_empty()


def test_maps_chosen_together_are_all_listed_on_a_slow_connection(page, tmp_path):
    """The reply to the first request is held back, so that a second request's would overtake it."""
    for name in ("a.png", "b.png"):
        Image.fromarray(texture()).save(tmp_path / name)
    page.get_by_role("tab", name="Make Seamless").click()
    page.locator("#seamless-maps .invitation").wait_for()
    held = []

    def hold_the_first(route):
        if held or "a.png" not in route.request.post_data:
            route.continue_()
        else:
            held.append((route, route.fetch()))

    page.route("**/queue/join*", hold_the_first)
    add_maps(page, "seamless", tmp_path, ["a.png", "b.png"])
    wait_for(lambda: page.wait_for_timeout(50) or held, 30)  # Playwright runs handlers only during its own calls
    page.wait_for_timeout(1500)
    route, response = held[0]
    route.fulfill(response=response)
    page.wait_for_timeout(500)
    expect(page.locator("#seamless-maps .names")).to_have_text("a.png, b.png")


def test_a_bad_map_is_named_and_the_others_are_kept(page, tmp_path):
    (tmp_path / "bad.png").write_bytes(bytes(100))
    for name in ("a.png", "b.png"):
        Image.fromarray(texture()).save(tmp_path / name)
    page.get_by_role("tab", name="Make Seamless").click()
    add_maps(page, "seamless", tmp_path, ["a.png", "bad.png", "b.png"])
    expect(page.locator("#seamless-maps .names")).to_have_text("a.png, b.png")
    expect(page.locator("#seamless-maps .message")).to_contain_text("bad.png is damaged or not an image")


@pytest.mark.filterwarnings("ignore:The alpha is taken")
def test_a_tga_with_an_empty_alpha_comes_back_tiled_at_the_size_asked_for(page, tmp_path):
    Image.fromarray(packed := np.dstack([texture("gravel", 96), np.zeros((96, 96), np.uint8)])).save(tmp_path / "a.tga")
    page.get_by_role("tab", name="Make Seamless").click()
    upload(page, "seamless-image", tmp_path / "a.tga")
    page.get_by_role("radio", name="draft").check()
    for side in ("Width", "Height"):
        page.locator(f"#seamless-size-{side} input").fill("64")
    page.locator("#seamless-run").click()
    expect(page.locator("#seamless-status")).to_contain_text("taken for data")
    with page.expect_download() as event:
        page.locator("#seamless-download").click()
    assert event.value.suggested_filename == "a-seamless.tga"
    np.testing.assert_array_equal(
        np.array(Image.open(event.value.path())), texengine.tile(packed, size=64, quality="draft")
    )
