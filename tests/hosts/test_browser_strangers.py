"""The demo as it is under --host, where a visitor chooses files, their names and the requests."""

import json
import os
import sys
import urllib.error
import urllib.request

from PIL import Image
from playwright.sync_api import expect

from hosts import browser_helpers
from hosts.browser_helpers import upload
from hosts.web import serving
from support import texture
from support.publisher import publishing
from support.vgg import vgg_file
from texengine.demo.guard import REFUSAL

server, context, visit, page = browser_helpers.FIXTURES


def answer(address, body=None):
    data = None if body is None else json.dumps(body).encode()
    try:
        response = urllib.request.urlopen(urllib.request.Request(address, data, {"Content-Type": "application/json"}))
    except urllib.error.HTTPError as error:
        response = error
    return response.status, response.read().decode()


def test_the_server_fetches_no_address_for_a_visitor(server):
    with publishing(b"private") as ours:
        for route in ("file=", "file/", "proxy="):
            assert answer(f"{server[0]}/gradio_api/{route}{ours.url}") == (403, REFUSAL)
        event = {"data": [{"path": ours.url, "meta": {"_type": "gradio.FileData"}}], "fn_index": 0}
        assert answer(f"{server[0]}/gradio_api/queue/join", event) == (403, REFUSAL)
    assert not ours.asked


def test_there_is_no_history_of_runs(server):
    assert json.loads(answer(f"{server[0]}/config")[1])["run_history"] is False
    assert answer(f"{server[0]}/gradio_api/runs")[0] == 404


def test_a_files_name_is_shown_as_it_is_and_never_as_markup(page, tmp_path):
    name = "__a__ www.localhost_1.png"  # Gradio drops brackets and the like from a name, but not these
    Image.fromarray(texture()).save(tmp_path / "colour.png")
    Image.fromarray(texture()[:40]).save(tmp_path / name)
    page.get_by_role("tab", name="Make Seamless").click()
    upload(page, "seamless-image", tmp_path / "colour.png")
    page.locator("#seamless-maps input[type=file]").set_input_files(tmp_path / name)
    expect(page.locator("#seamless-maps .names")).to_contain_text(name)
    page.locator("#seamless-run").click()
    expect(page.locator("#seamless-status")).to_contain_text(name)
    expect(page.locator("#seamless-status a")).to_have_count(0)


def test_an_oversized_picture_is_refused_before_it_is_decoded(page, server, tmp_path):
    Image.new("1", (19_000, 19_000)).save(tmp_path / "large.png")
    page.locator("#remove-image input[type=file]").set_input_files(tmp_path / "large.png")
    expect(page.locator("#remove-image .message")).to_contain_text("19000x19000, over the limit of 50 megapixels")


def test_the_first_use_shows_its_download(context, tmp_path):
    with publishing(vgg_file().read_bytes()) as publisher:
        publisher.manner = "slow"
        script = f"{publisher.preamble()}from texengine.cli import main; main()"
        environment = os.environ | {"TEXENGINE_OFFLINE": "0", "TEXENGINE_CACHE": str(tmp_path / "cache")}
        command = [sys.executable, "-I", "-c", script, "demo", "--no-browser"]
        with serving(command, tmp_path / "demo.log", cwd=tmp_path, env=environment) as (address, _):
            page = context.new_page()
            page.goto(address)
            page.get_by_role("tab", name="Make Seamless").click()
            page.get_by_text("Example: fig").click()
            expect(page.locator("#seamless-status")).to_contain_text("Downloading the network's weights")
            expect(page.locator("#seamless-status")).to_contain_text("Done", timeout=120_000)
            page.close()
    assert publisher.asked == [None]
