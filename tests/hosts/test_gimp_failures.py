"""What the plug-in says in a real GIMP 3 when it cannot do its work, and that the image is left alone."""

import json

import numpy as np
import pytest

from hosts.gimp_helpers import (
    PHOTO,
    SELECT,
    await_log,
    kill_engine,
    pixels,
    run,
    session,
)
from support import command_line


@pytest.fixture(scope="module")
def gimp(tmp_path_factory):
    yield from session(tmp_path_factory.mktemp("gimp"))


@pytest.mark.parametrize(
    ("setup", "advice"),
    [
        ("Gimp.Selection.none(image)", "Select the area"),
        ("layer.set_offsets(150, 0)", "misses"),
        ("Gimp.Selection.all(image)", "Select only the area"),
        ("layer.set_lock_content(True)", "Unlock"),
        ("target = Gimp.GroupLayer.new(image); image.insert_layer(target, None, 0)", "Choose a layer inside"),
        (
            "target = [layer, layer.copy()]; image.insert_layer(target[1], None, 0); target[1].set_offsets(1, 0)",
            "differ in size or place",
        ),
        ("target = Gimp.Selection.save(image)", "exactly one layer"),
    ],
)
def test_a_refusal_says_what_to_do_and_where_the_log_is(gimp, setup, advice):
    gimp(f"image, layer = load('photo.png'); target = layer; {SELECT}; {setup}")
    before = pixels(gimp, encoding="RGBA float")
    message = gimp("call('fill-selection', image, target)")
    assert advice in message and str(gimp.profile / "texengine.log") in message
    np.testing.assert_array_equal(pixels(gimp, encoding="RGBA float"), before)


def test_a_missing_engine_is_explained_by_the_plug_in_and_by_doctor(gimp):
    record = gimp.plug_in / "engine.json"
    sound = record.read_text()
    assert command_line("doctor", "--dir", gimp.plug_in.parent).returncode == 0
    record.write_text(json.dumps(json.loads(sound) | {"command": ["/moved/python", "-I"]}))
    try:
        message = gimp(f"image, layer = load('photo.png'); {SELECT}; call('fill-selection', image, layer)")
        assert "was moved" in command_line("doctor", "--dir", gimp.plug_in.parent).stdout
    finally:
        record.write_text(sound)
    assert "/moved/python" in message and "texengine install gimp" in message and "texengine.log" in message
    np.testing.assert_array_equal(pixels(gimp), PHOTO)


def test_an_engine_that_dies_leaves_the_image_alone_and_is_started_again(gimp):
    gimp(f"image, layer = load('photo.png'); {SELECT}")
    (gimp.profile / "texengine.log").write_text("")
    outcome = gimp.begin("call('fill-selection', image, layer, method='neural', iterations=100000)")
    try:
        await_log(gimp, "Optimising")
    finally:
        kill_engine(gimp)  # or the endless job would hold up every later test
    assert "stopped before it was done" in outcome() and "texengine.log" in outcome()
    np.testing.assert_array_equal(pixels(gimp), PHOTO)
    run(gimp)
    assert (pixels(gimp) != PHOTO).any()


def test_a_write_that_gimp_refuses_is_reported(gimp):
    """No check stands in the way here, as none would of a kind of layer that a later GIMP adds."""
    gimp(f"import sys; sys.path.insert(0, {str(gimp.plug_in)!r}); from texengine_gimp import pixels as p, writing")
    gimp("image, layer = load('photo.png'); layer.set_lock_content(True)")
    gimp("source = p.Raster(layer, p.encoding_for(layer), p.bounds(layer))")
    with pytest.raises(AssertionError, match='Refusal: GIMP would not change "Background"'):
        gimp("writing.write(layer, [p.Patch(p.Box(0, 0, 1, 1), b'1', bytes(3))], source, undo=True)")
    np.testing.assert_array_equal(pixels(gimp), PHOTO)
