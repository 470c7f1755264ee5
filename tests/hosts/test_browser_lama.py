"""The demo's switch for LaMa, in a real browser and with a stand-in for the model."""

import numpy as np
import pytest
from PIL import Image

import texengine
from hosts.browser_helpers import FIXTURES, demo, open_photo, press, upload
from support import gap, hole, texture
from support.lama import write_stand_in
from support.vgg import with_vgg

_, context, visit, page = FIXTURES


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    write_stand_in(folder := with_vgg(tmp_path_factory.mktemp("demo")))
    yield from demo(folder, TEXENGINE_CACHE=str(folder))


def test_one_switch_has_lama_lay_out_the_fill(page, server, tmp_path, monkeypatch):
    photo, mask = texture("grass", 160), hole((160, 160), 40, 40, 70)
    open_photo(page, tmp_path, photo)
    page.get_by_role("button", name="More settings").click()
    Image.fromarray(mask).save(tmp_path / "mask.png")
    upload(page, "remove-mask", tmp_path / "mask.png")
    page.locator("#remove-lama input").check()
    monkeypatch.setenv("TEXENGINE_CACHE", str(server[2].parent))
    on, off = (texengine.inpaint(photo, mask, quality="draft", lama=lama) for lama in (True, False))
    np.testing.assert_array_equal(press(page, "run"), on)
    assert gap(on[mask], off[mask]) > 3
