"""What users wrote and stored with a release, in a real GIMP 3."""

import json
import shutil

import numpy as np
import pytest

import texengine
from hosts.gimp_helpers import (
    MASK,
    PHOTO,
    SELECT,
    pixels,
    session,
)
from support import RELEASED, released_record


@pytest.fixture(scope="module")
def gimp(tmp_path_factory):
    yield from session(tmp_path_factory.mktemp("gimp"))


PROCEDURES = json.loads((RELEASED / "procedures.json").read_text())


@pytest.mark.parametrize("name", PROCEDURES)
def test_a_released_scripts_call_works_with_the_released_record_of_the_engine(gimp, name):
    (gimp.plug_in / "engine.json").write_text(released_record())
    released = PROCEDURES[name]
    gimp(f"procedure = Gimp.get_pdb().lookup_procedure('texengine-{name}')")
    arguments = gimp("[[each.name, each.value_type.name] for each in procedure.get_arguments()]")
    assert arguments[: len(released["arguments"])] == released["arguments"]

    gimp(f"_, grass = load('grass.png'); image, layer = load('photo.png', alpha=True); {SELECT}; layer.edit_clear()")
    gimp("select(image, 50, 30, 80, 80)")
    before = gimp("image.get_width(), len(image.get_layers())"), pixels(gimp).tobytes()
    assert (
        gimp(f"call({name!r}, image, layer, **{released['call']}{', exemplar=grass' * (name == 'transfer')})") is None
    )
    if name == "synthesize":
        assert pixels(gimp, "made.get_layers()[0]").shape[:2] == (70, 90)
    else:
        assert (gimp("image.get_width(), len(image.get_layers())"), pixels(gimp).tobytes()) != before


def test_a_released_preset_opens_whole(gimp):
    shutil.copytree(RELEASED / "presets", gimp.profile / "plug-in-settings", dirs_exist_ok=True)
    gimp(f"image, layer = load('photo.png'); {SELECT}")
    assert gimp("call('fill-selection', image, layer, 'WITH_LAST_VALS')") is None
    above = pixels(gimp, "image.get_layers()[0]")
    np.testing.assert_array_equal(above[MASK, :3], texengine.inpaint(PHOTO, MASK, seed=42)[MASK])
    np.testing.assert_array_equal(pixels(gimp), PHOTO)
