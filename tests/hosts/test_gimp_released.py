"""What users wrote and stored with a release, in a real GIMP 3."""

import json
import shutil

import numpy as np
import pytest
from PIL import Image

import texengine
from hosts.gimp_helpers import (
    MASK,
    PHOTO,
    SELECT,
    forget_settings,
    pixels,
    session,
)
from support import RELEASED, RELEASES, released_record


@pytest.fixture(scope="module")
def gimp(tmp_path_factory):
    yield from session(tmp_path_factory.mktemp("gimp"))


@pytest.mark.parametrize("name", json.loads((RELEASED / "procedures.json").read_text()))
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_scripts_call_works_with_the_released_record_of_the_engine(gimp, release, name):
    (gimp.plug_in / "engine.json").write_text(released_record(release))
    released = json.loads((release / "procedures.json").read_text())[name]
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


def install_presets(gimp, release):
    forget_settings(gimp)
    shutil.copytree(release / "presets", gimp.profile / "plug-in-settings")


PRESETS = [{}, {"grow": 3, "quality": "draft"}, {"grow": 0, "quality": "draft"}]


@pytest.mark.parametrize(("release", "options"), list(zip(RELEASES, PRESETS, strict=True)))
def test_a_released_preset_opens_whole(gimp, release, options):
    install_presets(gimp, release)
    gimp(f"image, layer = load('photo.png'); {SELECT}")
    assert gimp("call('fill-selection', image, layer, 'WITH_LAST_VALS')") is None
    above = pixels(gimp, "image.get_layers()[0]")
    np.testing.assert_array_equal(above[MASK, :3], texengine.inpaint(PHOTO, MASK, seed=42, **options)[MASK])
    np.testing.assert_array_equal(pixels(gimp), PHOTO)


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda path: path.name)
def test_a_released_preset_for_tiles_opens_whole(gimp, release):
    install_presets(gimp, release)
    gimp("image, layer = load('photo.png')")
    assert gimp("call('make-seamless', image, layer, 'WITH_LAST_VALS')") is None
    np.testing.assert_array_equal(pixels(gimp), texengine.tile(PHOTO, band=9, seed=5, quality="draft"))


def test_a_stored_growth_of_zero_stays_zero_though_the_default_grows(gimp):
    photo = PHOTO.copy()
    photo[49:87, 69:111] = 255, 0, 255  # a pixel wider than the selection
    Image.fromarray(photo).save(gimp.scratch / "fringe.png")
    install_presets(gimp, RELEASES[2])
    gimp(f"image, layer = load('fringe.png'); {SELECT}")
    assert gimp("call('fill-selection', image, layer, 'WITH_LAST_VALS')") is None
    np.testing.assert_array_equal(pixels(gimp, "image.get_layers()[0]")[..., 3] > 0, MASK)
    assert gimp("call('fill-selection', image, layer, quality='draft')") is None
    assert not (pixels(gimp) == (255, 0, 255)).all(2).any()
