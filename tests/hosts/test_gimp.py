"""The plug-in in a real GIMP 3, by script."""

from functools import partial

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import texengine
from hosts.gimp_helpers import (
    HOLE,
    MASK,
    PHOTO,
    SELECT,
    pixels,
    run,
    selection,
    session,
)
from support import command_line, gap, panoramas, seam, texture
from texengine.methods import SYNTHESIS_METHODS


@pytest.fixture(scope="module")
def gimp(tmp_path_factory):
    yield from session(tmp_path_factory.mktemp("gimp"))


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


def test_extend_canvas_takes_an_opaque_avoid_layer(gimp):
    avoid = np.zeros(PHOTO.shape[:2], np.uint8)
    avoid[:, :50] = 255
    Image.fromarray(np.dstack([avoid] * 3)).save(gimp.scratch / "avoid.png")
    gimp("image, layer = load('photo.png')")
    gimp("avoid = Gimp.Layer.new_from_drawable(load('avoid.png')[1], image); image.insert_layer(avoid, None, 0)")
    run(gimp, "extend-canvas", "left=30, right=0, top=0, bottom=0, avoid=avoid")
    expected = texengine.extend(PHOTO, (230, "100%"), anchor="right", avoid=avoid > 0, quality="draft")
    np.testing.assert_array_equal(pixels(gimp), expected)


def test_transfer_changes_only_the_selection(gimp):
    gimp(f"other, grass = load('grass.png'); image, layer = load('photo.png'); {SELECT}")
    run(gimp, "transfer", "exemplar=grass")
    after, mask = pixels(gimp), selection(gimp) > 0
    np.testing.assert_array_equal(after[~mask], PHOTO[~mask])
    assert gap(after[mask].mean(0), texture("grass", 128).mean((0, 1))) < 10


BLANK = "Gimp.Layer.new(image, 'blank', 200, 160, Gimp.ImageType.RGBA_IMAGE, 100, Gimp.LayerMode.NORMAL)"


@pytest.mark.parametrize(
    ("arguments", "options"),
    [("grow=6", {"grow": 6}), ("hard_mask=True", {"hard_mask": True}), ("invert_mask=True", {"invert_mask": True})],
)
def test_the_mask_options_are_pythons_and_leave_the_selection_as_it_was(gimp, arguments, options):
    gimp("image, layer = load('photo.png'); select(image, 70, 50, 50, 44, feather=4)")
    before = selection(gimp)
    run(gimp, arguments=arguments)
    np.testing.assert_array_equal(pixels(gimp), texengine.inpaint(PHOTO, before, quality="draft", **options))
    np.testing.assert_array_equal(selection(gimp), before)
    assert gimp("image.get_selected_layers() == [layer] and not image.get_channels()")


@pytest.mark.parametrize("merged", [False, True])
def test_a_guide_layer_steers_the_fill_and_is_not_sampled(gimp, merged):
    halves, sketch = np.hstack([PHOTO[:128, :100], texture("grass", 128, 100)]), np.zeros((128, 200, 4), np.uint8)
    sketch[40:100, 60:120] = (*texture("grass").mean((0, 1)).round(), 255)
    Image.fromarray(halves).save(gimp.scratch / "halves.png")
    Image.fromarray(sketch[40:100, 60:120]).save(gimp.scratch / "sketch.png")
    gimp("image, layer = load('halves.png'); select(image, 50, 30, 70, 80)")
    gimp("guide = Gimp.Layer.new_from_drawable(load('sketch.png')[1], image); image.insert_layer(guide, None, 0)")
    gimp("guide.set_offsets(60, 40)")
    run(gimp, arguments=f"guide=guide, sample_merged={merged}")
    expected = texengine.inpaint(halves, selection(gimp), guide=sketch, quality="draft")
    np.testing.assert_array_equal(pixels(gimp), expected)
    unguided = texengine.inpaint(halves, selection(gimp), quality="draft")
    assert expected[50:90, 70:100, 0].mean() < unguided[50:90, 70:100, 0].mean() - 20 and gimp("guide.get_visible()")


@pytest.mark.parametrize("merged", [False, True])
def test_what_is_painted_on_an_avoid_layer_is_kept_out_of_the_fill(gimp, merged):
    paint = np.zeros((*PHOTO.shape[:2], 4), np.uint8)
    paint[20:140, 125:170] = (0, 0, 0, 255)
    Image.fromarray(paint).save(gimp.scratch / "avoid.png")
    gimp(f"image, layer = load('photo.png'); {SELECT}")
    gimp("avoid = Gimp.Layer.new_from_drawable(load('avoid.png')[1], image); image.insert_layer(avoid, None, 0)")
    run(gimp, arguments=f"avoid=avoid, sample_merged={merged}")
    expected = texengine.inpaint(PHOTO, MASK, avoid=paint[..., 3] > 0, quality="draft")
    np.testing.assert_array_equal(pixels(gimp), expected)
    assert not np.array_equal(expected, texengine.inpaint(PHOTO, MASK, quality="draft"))


def test_growing_by_minus_one_measures_the_fringe(gimp):
    photo = PHOTO.copy()
    photo[ndimage.binary_dilation(MASK)] = (0, 255, 255)
    Image.fromarray(photo).save(gimp.scratch / "fringed.png")
    gimp(f"image, layer = load('fringed.png'); {SELECT}")
    run(gimp, arguments="grow=-1")
    np.testing.assert_array_equal(pixels(gimp), texengine.inpaint(photo, MASK, grow="auto", quality="draft"))
    assert not (pixels(gimp) == (0, 255, 255)).all(2).any()


@pytest.mark.parametrize("name", ["fill-selection", "make-seamless", "extend-canvas", "synthesize"])
def test_an_indexed_image_keeps_its_palette(gimp, name):
    Image.fromarray(PHOTO).quantize(8).save(gimp.scratch / "indexed.png")
    gimp(f"image, layer = load('indexed.png'); {SELECT}")
    before = pixels(gimp, encoding="R'G'B' u8")
    run(gimp, name, "width=90, height=70" * (name == "synthesize"))
    result = "made.get_layers()[0]" if name == "synthesize" else "layer"
    after = pixels(gimp, result, "R'G'B' u8")
    assert gimp(f"{result}.is_indexed()") and not np.array_equal(after, before)
    assert len(found := set(map(bytes, after.reshape(-1, 3)))) > 4 and found <= set(map(bytes, before.reshape(-1, 3)))
    if name == "fill-selection":
        np.testing.assert_array_equal(after, texengine.inpaint(before, MASK, quality="draft"))


def test_wrap_and_level_light_reach_the_engine(gimp):
    gimp("image, layer = load('photo.png')")
    run(gimp, "make-seamless", "wrap='x', level_light=True")
    np.testing.assert_array_equal(pixels(gimp), texengine.tile(PHOTO, wrap="x", level_light=True, quality="draft"))
    gimp("image, layer = load('photo.png'); select(image, 0, 50, 20, 30)")
    run(gimp, arguments="wrap='both'")
    np.testing.assert_array_equal(pixels(gimp), texengine.inpaint(PHOTO, selection(gimp), wrap="both", quality="draft"))


@pytest.mark.parametrize(("packet", "arguments"), [(panoramas.XMP, ""), (b"", "projection='equirectangular'")])
def test_a_panorama_is_filled_on_its_sphere(gimp, packet, arguments):
    Image.fromarray(panoramas.room()).save(gimp.scratch / "sphere.jpg", xmp=packet)
    gimp("image, layer = load('sphere.jpg'); select(image, 0, 172, 384, 20)")
    expected = texengine.inpaint(pixels(gimp), selection(gimp), projection="equirectangular", quality="draft")
    run(gimp, arguments=arguments)
    np.testing.assert_array_equal(pixels(gimp), expected)


@pytest.mark.parametrize(
    ("name", "arguments", "task"),
    [
        ("fill-selection", "", lambda **options: texengine.inpaint(PHOTO, MASK, **options)),
        ("make-seamless", "", lambda **options: texengine.tile(PHOTO, **options)),
        (
            "extend-canvas",
            "left=0, top=0",
            lambda **options: texengine.extend(PHOTO, (264, 224), anchor="top-left", **options),
        ),
        ("synthesize", "width=90, height=70", lambda **options: texengine.synthesize(PHOTO, (90, 70), **options)),
    ],
)
def test_the_selected_layers_are_a_materials_maps(gimp, name, arguments, task):
    Image.fromarray(other := texture("grass", 160, 200)).save(gimp.scratch / "other.png")
    gimp("image, top = load('photo.png'); below = Gimp.Layer.new_from_drawable(load('other.png')[1], image)")
    gimp(f"image.insert_layer(below, None, 1); layer = [below, top]; {SELECT if name == 'fill-selection' else ''}")
    run(gimp, name, arguments)
    colour, maps = task(maps=[other], quality="draft")
    for position, expected in enumerate([colour, *maps]):
        np.testing.assert_array_equal(pixels(gimp, f"(made or image).get_layers()[{position}]"), expected)


@pytest.mark.filterwarnings("ignore:The alpha is taken")
@pytest.mark.parametrize(
    ("name", "arguments", "task"),
    [
        ("fill-selection", "grow=0", lambda image, **options: texengine.inpaint(image, MASK, grow=0, **options)),
        ("make-seamless", "", texengine.tile),
        ("synthesize", "width=256, height=256, turn='flip'", partial(texengine.synthesize, size=256, turn="flip")),
    ],
)
def test_the_colour_under_an_empty_alpha_is_worked_on(gimp, name, arguments, task):
    Image.fromarray(packed := np.dstack([PHOTO, 0 * PHOTO[..., 0]])).save(gimp.scratch / "packed.png")
    gimp(f"image, layer = load('packed.png'); {SELECT if name == 'fill-selection' else ''}")
    run(gimp, name, arguments)
    np.testing.assert_array_equal(pixels(gimp, "(made or image).get_layers()[0]"), task(packed, quality="draft"))


def test_a_group_is_filled_on_a_new_layer(gimp):
    gimp(f"image, inner = load('photo.png'); {SELECT}; layer = Gimp.GroupLayer.new(image)")
    gimp("image.insert_layer(layer, None, 0); image.reorder_item(inner, layer, 0)")
    run(gimp, arguments="sample_merged=True, new_layer=True")
    above = pixels(gimp, "image.get_layers()[0]")
    np.testing.assert_array_equal(above[MASK, :3], texengine.inpaint(PHOTO, MASK, quality="draft")[MASK])
    np.testing.assert_array_equal(above[..., 3] > 0, MASK)


def test_extend_canvas_shows_the_new_strip_through_a_layer_mask(gimp):
    gimp(f"image, layer = load('photo.png'); {SELECT}; Gimp.Selection.invert(image)")
    gimp("layer.add_mask(layer.create_mask(Gimp.AddMaskType.SELECTION))")
    run(gimp, "extend-canvas", "left=30, right=0, top=0, bottom=20")
    expected = np.pad(~MASK * 255, ((0, 20), (30, 0)), constant_values=255)
    np.testing.assert_array_equal(pixels(gimp, "layer.get_mask()", "Y u8")[..., 0], expected)


def test_a_text_layer_keeps_its_text(gimp):
    gimp("image, _ = load('photo.png'); select(image, 10, 10, 20, 20)")
    gimp("layer = Gimp.TextLayer.new(image, 'WWW', Gimp.context_get_font(), 50, Gimp.Unit.pixel())")
    gimp("image.insert_layer(layer, None, 0)")
    for name in ("fill-selection", "extend-canvas", "make-seamless"):
        assert "Discard Text Information" in gimp(f"call({name!r}, image, layer)")
    run(gimp, arguments="new_layer=True, sample_merged=True")
    assert gimp("layer.is_text_layer() and len(image.get_layers())") == 3


def test_a_fill_after_one_on_a_new_layer_learns_from_the_picture(gimp):
    gimp(f"image, layer = load('photo.png'); {SELECT}")
    run(gimp, arguments="new_layer=True")
    first = texengine.inpaint(PHOTO, MASK, quality="draft")
    gimp("(layer,) = image.get_selected_layers(); select(image, 120, 100, 40, 36)")
    run(gimp)
    mask, fills = selection(gimp) > 0, pixels(gimp)
    np.testing.assert_array_equal(fills[..., 3] > 0, mask | MASK)
    np.testing.assert_array_equal(fills[mask, :3], texengine.inpaint(first, mask, quality="draft")[mask])


def test_an_empty_layer_is_offered_sample_merged(gimp):
    gimp(f"image, _ = load('photo.png'); {SELECT}; layer = {BLANK}; image.insert_layer(layer, None, 0)")
    message = gimp("call('fill-selection', image, layer)")
    assert "Sample merged" in message and "white" not in message
