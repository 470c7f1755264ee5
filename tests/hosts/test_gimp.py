"""The plug-in in a real GIMP 3: by script, and through its window."""

import contextlib
import json
import time

import numpy as np
import psutil
import pytest
from PIL import Image

import texengine
from hosts.gimp_session import Gimp
from support import command_line, gap, seam, texture, wait_for
from texengine.methods import SYNTHESIS_METHODS

PHOTO = texture("fig", 160, 200)
SELECT = "select(image, 70, 50, 40, 36)"
HOLE = np.s_[50:86, 70:110]
MAIN = "layers?.*GIMP$"  # the title of the image window


def session(folder, **options):
    Image.fromarray(PHOTO).save(folder / "photo.png")
    Image.fromarray(texture("grass", 128)).save(folder / "grass.png")
    gimp = Gimp(folder, **options)
    yield gimp
    gimp.close()


@pytest.fixture(scope="module")
def gimp(tmp_path_factory):
    yield from session(tmp_path_factory.mktemp("gimp"))


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    yield from session(tmp_path_factory.mktemp("window"), window=True)


def pixels(gimp, drawable="layer", encoding=None):
    height, width, kind = gimp(f"dump({drawable}, {encoding!r})")
    dtype = {"u8": "u1", "u16": "u2", "u32": "u4", "half": "f2", "float": "f4"}[kind]
    return np.fromfile(gimp.scratch / "pixels", dtype).reshape(height, width, -1)


def selection(gimp):
    return pixels(gimp, "image.get_selection()", "Y float")[..., 0]


def run(gimp, name="fill-selection", arguments="", quality="draft"):
    assert gimp(f"call({name!r}, image, layer, quality={quality!r}, {arguments})") is None


@pytest.mark.parametrize(
    ("precision", "options"),
    [
        ("U8_NON_LINEAR", ""),
        ("U8_LINEAR", "alpha=True"),
        ("U8_NON_LINEAR", "grey=True, alpha=True"),
        ("U8_NON_LINEAR", "wide=True"),
        ("U16_NON_LINEAR", "alpha=True, wide=True"),
        ("U16_LINEAR", "grey=True"),
        ("U16_PERCEPTUAL", ""),
        ("U32_LINEAR", ""),
        ("HALF_LINEAR", "alpha=True"),
        ("FLOAT_LINEAR", "wide=True"),
        ("FLOAT_NON_LINEAR", "alpha=True, wide=True"),
        ("FLOAT_LINEAR", "grey=True, alpha=True"),
    ],
)
def test_every_format_is_filled_and_unselected_pixels_keep_their_bits(gimp, precision, options):
    gimp(f"image, layer = load('photo.png', {precision!r}, {options})")
    gimp("select(image, 70, 50, 50, 44, feather=8, shape='ellipse')")
    before, coverage, shown = pixels(gimp), selection(gimp), pixels(gimp, encoding="R'G'B' float")
    run(gimp)
    after, filled = pixels(gimp), pixels(gimp, encoding="R'G'B' float")
    assert after[coverage == 0].tobytes() == before[coverage == 0].tobytes()
    assert gap(filled[coverage > 0.9], shown[coverage > 0.9]) > 0.01
    assert gap(filled[coverage > 0.9].mean(0), shown[coverage > 0.9].mean(0)) < 0.08


@pytest.mark.parametrize(("quality", "feather"), [("standard", 0), ("draft", 10)])
def test_the_fill_is_the_command_lines(gimp, tmp_path, quality, feather):
    gimp("image, layer = load('photo.png')")
    gimp("select(image, 20, 20, 26, 26); image.select_ellipse(Gimp.ChannelOps.ADD, 150, 110, 20, 14)")
    gimp(f"Gimp.Selection.feather(image, {feather})")
    Image.fromarray(pixels(gimp, "image.get_selection()", "Y u8")[..., 0]).save(tmp_path / "mask.png")
    run(gimp, arguments="seed=7", quality=quality)
    flags = ["--mask", tmp_path / "mask.png", "-o", tmp_path / "out.png", "--seed", 7, "--quality", quality]
    command_line("inpaint", gimp.scratch / "photo.png", *flags)
    np.testing.assert_array_equal(pixels(gimp), Image.open(tmp_path / "out.png"))


def test_a_selection_partly_off_a_layer_with_offsets(gimp):
    gimp(
        "image, layer = load('photo.png', 'U16_NON_LINEAR'); layer.set_offsets(30, -20); select(image, 10, 40, 50, 30)"
    )
    before, mask = pixels(gimp), np.zeros(PHOTO.shape[:2], bool)
    mask[60:90, :30] = True
    run(gimp)
    np.testing.assert_array_equal(pixels(gimp), texengine.inpaint(before, mask, quality="draft"))


def test_each_place_to_sample_from(gimp):
    mask, corner = np.zeros((2, *PHOTO.shape[:2]), bool)
    mask[HOLE], corner[100:, :70] = True, True
    gimp("other, grass = load('grass.png')")
    for arguments, options in {
        "sample='layer'": {"sample": ~mask},
        "sample='channel', channel=saved": {"sample": corner},
        "exemplar=grass": {"exemplar": texture("grass", 128)},
    }.items():
        gimp("image, layer = load('photo.png'); select(image, 0, 100, 70, 60); saved = Gimp.Selection.save(image)")
        gimp(SELECT)
        run(gimp, arguments=arguments)
        np.testing.assert_array_equal(pixels(gimp), texengine.inpaint(PHOTO, mask, quality="draft", **options))


def test_the_result_on_a_new_layer(gimp):
    gimp(f"image, layer = load('photo.png'); {SELECT}; layer.set_lock_content(True)")
    run(gimp, arguments="new_layer=True")
    above, mask = pixels(gimp, "image.get_layers()[0]"), selection(gimp) > 0
    np.testing.assert_array_equal(pixels(gimp), PHOTO)
    np.testing.assert_array_equal(above[..., 3] > 0, mask)
    np.testing.assert_array_equal(above[mask, :3], texengine.inpaint(PHOTO, mask, quality="draft")[mask])


def test_sample_merged_paints_on_an_empty_layer(gimp):
    gimp(f"image, below = load('photo.png'); {SELECT}")
    gimp("layer = Gimp.Layer.new(image, 'e', 150, 120, Gimp.ImageType.RGBA_IMAGE, 100, Gimp.LayerMode.NORMAL)")
    gimp("image.insert_layer(layer, None, 0); layer.set_offsets(20, 10)")
    run(gimp, arguments="sample_merged=True")
    mask, painted = selection(gimp) > 0, pixels(gimp)
    np.testing.assert_array_equal(painted[..., 3] == 255, mask[10:130, 20:170])
    np.testing.assert_array_equal(painted[40:76, 50:90, :3], texengine.inpaint(PHOTO, mask, quality="draft")[HOLE])
    assert gimp("len(image.get_layers())") == 2


def test_fill_transparency(gimp):
    gimp(f"image, layer = load('photo.png', alpha=True); {SELECT}; layer.edit_clear(); Gimp.Selection.none(image)")
    before = pixels(gimp)
    run(gimp, "fill-transparency")
    assert before[..., 3].min() == 0
    np.testing.assert_array_equal(pixels(gimp), texengine.inpaint(before, quality="draft"))


def test_synthesize_makes_a_new_image_like_the_old(gimp):
    gimp("image, layer = load('photo.png', 'U16_NON_LINEAR', wide=True); select(image, 20, 10, 150, 140, 0, 'ellipse')")
    before, sample = pixels(gimp), selection(gimp)
    run(gimp, "synthesize", "width=230, height=120, tile=True")
    expected = texengine.synthesize(before, (230, 120), tile=True, sample=sample, quality="draft")
    np.testing.assert_array_equal(pixels(gimp, "made.get_layers()[0]"), expected)
    assert gimp("made.get_color_profile().is_equal(image.get_color_profile())")
    np.testing.assert_array_equal(pixels(gimp), before)


def test_every_method_is_offered(gimp):
    spec = "Gimp.get_pdb().lookup_procedure('texengine-synthesize').find_argument('method')"
    assert gimp(f"Gimp.param_spec_choice_get_choice({spec}).list_nicks()") == list(SYNTHESIS_METHODS)


def test_make_seamless(gimp):
    gimp("image, layer = load('photo.png')")
    run(gimp, "make-seamless")
    assert seam(pixels(gimp)) < 1.2 < seam(PHOTO)
    np.testing.assert_array_equal(pixels(gimp), texengine.tile(PHOTO, quality="draft"))


def test_extend_canvas(gimp):
    gimp(f"image, layer = load('photo.png'); {SELECT}")
    run(gimp, "extend-canvas", "left=30, right=0, top=20, bottom=20")
    assert gimp("[image.get_width(), image.get_height(), *layer.get_offsets()[1:]]") == [230, 200, 0, 0]
    np.testing.assert_array_equal(pixels(gimp), texengine.extend(PHOTO, (230, 200), anchor="right", quality="draft"))


def test_transfer_changes_only_the_selection(gimp):
    gimp(f"other, grass = load('grass.png'); image, layer = load('photo.png'); {SELECT}")
    run(gimp, "transfer", "exemplar=grass")
    after, mask = pixels(gimp), selection(gimp) > 0
    np.testing.assert_array_equal(after[~mask], PHOTO[~mask])
    assert gap(after[mask].mean(0), texture("grass", 128).mean((0, 1))) < 10


@pytest.mark.parametrize(
    ("setup", "advice"),
    [
        ("Gimp.Selection.none(image)", "Select the area"),
        ("layer.set_offsets(150, 0)", "misses"),
        ("Gimp.Selection.all(image)", "no visible pixel"),
        ("layer.set_lock_content(True)", "Unlock"),
        ("image.convert_indexed(0, Gimp.ConvertPaletteType.WEB, 0, False, False, '')", "Image > Mode > RGB"),
        ("target = Gimp.GroupLayer.new(image); image.insert_layer(target, None, 0)", "Choose a layer inside"),
        ("target = [layer, layer.copy()]; image.insert_layer(target[1], None, 0)", "exactly one layer"),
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


def test_an_engine_that_dies_leaves_the_image_alone(gimp):
    gimp(f"image, layer = load('photo.png'); {SELECT}")
    outcome = gimp.begin("call('fill-selection', image, layer, method='neural', iterations=100000)")
    wait_for(lambda: gimp.descendant("texengine.worker"), 30).kill()
    assert "stopped before it was done" in outcome() and "texengine.log" in outcome()
    np.testing.assert_array_equal(pixels(gimp), PHOTO)


def show(window, options=""):
    window("'display' in globals() and display.delete()")
    window(f"image, layer = load('photo.png', {options}); {SELECT}; display = Gimp.Display.new(image)")
    time.sleep(1)


def press(window, title, *keys):
    """There is no window manager, so keys go to whatever lies under the pointer."""
    found = wait_for(lambda: window.tool("xdotool", "search", "--onlyvisible", "--name", title), 30).split()[-1]
    window.tool("xdotool", "mousemove", "--window", found, 5, 5, "windowfocus", found, "sleep", 0.5, "key", *keys)


def undo(window):
    press(window, MAIN, "ctrl+z")
    time.sleep(1)


def test_the_dialog_remembers_and_repeats_and_one_undo_restores_all(window):
    show(window, "'FLOAT_LINEAR', wide=True")
    window("select(image, 70, 50, 50, 44, feather=8, shape='ellipse')")
    before = pixels(window)
    press(window, MAIN, "slash")
    press(window, "Search Actions", *"Replace", "space", *"texture", "sleep", 1, "key", "Return")
    press(window, "^Fill Selection$", "alt+e", "ctrl+a", "4", "2", "Tab", "alt+o")
    wait_for(lambda: (pixels(window) != before).any(), 90)
    time.sleep(1)
    first = pixels(window)
    undo(window)
    assert pixels(window).tobytes() == before.tobytes()
    press(window, MAIN, "ctrl+f")
    wait_for(lambda: pixels(window).tobytes() == first.tobytes(), 90)
    undo(window)
    run(window, arguments="seed=42", quality="standard")
    assert pixels(window).tobytes() == first.tobytes()


@pytest.mark.parametrize(("name", "arguments"), [("extend-canvas", ""), ("fill-selection", "new_layer=True")])
def test_changes_to_the_layers_are_one_undo_step(window, name, arguments):
    show(window)
    state = "[image.get_width(), len(image.get_layers()), Gimp.Selection.bounds(image)]"
    before = window(state)
    run(window, name, arguments)
    assert window(state) != before
    undo(window)
    assert window(state) == before
    np.testing.assert_array_equal(pixels(window), PHOTO)


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("fill-transparency", "Fill Transparency"),
        ("synthesize", "Synthesize from Selection"),
        ("make-seamless", "Make Seamless"),
        ("extend-canvas", "Extend Canvas"),
        ("transfer", "Transfer Texture"),
    ],
)
def test_each_dialog_opens_and_can_be_cancelled(window, name, title):
    show(window, "alpha=True")
    outcome = window.begin(f"call({name!r}, image, layer, 'INTERACTIVE')")
    press(window, f"^{title}$", "Escape")
    assert outcome() == "cancelled"


def alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_cancel_ends_the_engine_within_two_seconds(window):
    show(window)
    press(window, MAIN, "slash")
    press(window, "Search Actions", *"Synthesize", "sleep", 1, "key", "Return")
    press(window, "^Synthesize from Selection$", "alt+o")
    engine = wait_for(lambda: window.descendant("texengine.worker"), 30)
    wait_for(lambda: engine.cpu_times().user > 6, 60)
    main = window.tool("xdotool", "search", "--onlyvisible", "--name", MAIN).split()[-1]
    window.tool("xdotool", "mousemove", "--window", main, 520, 582, "click", 1)  # Cancel, in the status bar
    wait_for(lambda: not alive(engine), 2)
    np.testing.assert_array_equal(pixels(window), PHOTO)
