"""The first use in a real GIMP 3, on a machine that has no weights; and LaMa's switch, with a stand-in."""

import json

import numpy as np
import pytest

import texengine
from hosts.gimp_helpers import (
    FILL,
    MASK,
    PHOTO,
    SELECT,
    await_log,
    open_dialog,
    pixels,
    press,
    run,
    screenshot,
    session,
    show,
)
from support import gap
from support.lama import write_stand_in
from support.publisher import publishing
from support.vgg import vgg_file, with_vgg
from texengine.weights.published import KERAS_VGG19


@pytest.fixture
def window(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("weights")
    monkeypatch.setenv("TEXENGINE_CACHE", str(folder / "cache"))
    monkeypatch.delenv("TEXENGINE_OFFLINE")
    yield from session(folder, window=True)


def test_the_dialog_says_that_it_is_downloading_and_then_fills(window):
    with publishing(vgg_file().read_bytes()) as server:
        server.manner, record = "slow", window.plug_in / "engine.json"
        engine = json.loads(record.read_text())
        script = f"{server.preamble()}import runpy; runpy.run_module('texengine.worker', run_name='__main__')"
        record.write_text(json.dumps(engine | {"command": [engine["command"][0], "-c", script]}))
        show(window)
        outcome = open_dialog(window, "fill-selection", FILL)
        await_log(window, "Downloading the network's weights")
        screenshot(window, FILL)
        await_log(window, "the result")
        press(window, FILL, "alt+o")
        assert outcome() is None and server.asked == [None]
    assert (window.scratch / "cache" / KERAS_VGG19.name).exists()


@pytest.fixture
def with_lama(tmp_path_factory, monkeypatch):
    write_stand_in(folder := with_vgg(tmp_path_factory.mktemp("lama")))
    monkeypatch.setenv("TEXENGINE_CACHE", str(folder))
    yield from session(folder)


def test_one_switch_has_lama_lay_out_the_fill(with_lama):
    with_lama(f"image, layer = load('photo.png'); {SELECT}")
    run(with_lama, arguments="lama=True")
    on, off = (texengine.inpaint(PHOTO, MASK, quality="draft", lama=lama) for lama in (True, False))
    np.testing.assert_array_equal(pixels(with_lama), on)
    assert gap(on[MASK], off[MASK]) > 3
