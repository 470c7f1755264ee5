import subprocess
import sys

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from support import gap, hole, refill, stripes, texture
from support.scenes import clouds
from texengine import TexengineError, inpaint
from texengine.masks.holes import find_holes
from texengine.neural.vgg import load_vgg

IMAGE, MASK = texture(), hole()
WAYS = [{"quality": "draft"}, {"iterations": 4}, {"method": "neural", "iterations": 4}]
LONGER_NEURAL = pytest.param({"method": "neural", "iterations": 20}, marks=pytest.mark.slow)


@pytest.mark.parametrize("options", WAYS)
def test_the_fill_depends_on_the_seed_and_not_on_what_the_hole_held(options):
    result = inpaint(IMAGE, MASK, **options)
    np.testing.assert_array_equal(result[~MASK], IMAGE[~MASK])
    np.testing.assert_array_equal(inpaint(np.where(MASK[..., None], ~IMAGE, IMAGE), MASK, **options), result)
    assert gap(inpaint(IMAGE, MASK, seed=2**40, **options)[MASK], result[MASK]) > 1


@pytest.mark.parametrize(
    ("options", "most"),
    [({"quality": "draft"}, 1), ({}, 4), pytest.param({"method": "neural"}, 12, marks=pytest.mark.slow)],
)
def test_lines_run_straight_through(options, most):
    mask = hole((96, 96), 30, 31, 30)
    assert gap(inpaint(stripes() * ~mask[..., None], mask, **options)[mask], stripes()[mask]) < most


@pytest.mark.parametrize("pooling", ["min", "max"])
@pytest.mark.slow
def test_a_neural_fill_is_neither_light_nor_blurred_nor_edged_in_black(pooling):
    image, mask = texture("gravel", 128), hole((128, 128), 40, 40, 48)
    result = refill(image, mask, method="neural", mask_pooling=pooling).astype(float)
    rim = mask & ~hole((128, 128), 43, 43, 42)
    assert abs(result[mask].mean() - image.mean()) < 8 and abs(result[rim].mean() - image[rim].mean()) < 12
    assert (
        0.8 < np.abs(np.diff(result[40:88, 40:88], axis=0)).mean() / np.abs(np.diff(1.0 * image, axis=0)).mean() < 1.25
    )


@pytest.mark.parametrize("place", [np.s_[:20, :20], np.s_[-15:], np.s_[40], np.s_[::9, ::7], np.s_[10:90:40, 5:60]])
def test_corners_edges_scratches_and_specks(place):
    image, mask = stripes().swapaxes(0, 1) if place == np.s_[:20, :20] else stripes(), np.zeros((96, 96), bool)
    mask[place] = True
    result = inpaint(image * ~mask[..., None], mask, iterations=3)
    np.testing.assert_array_equal(result[~mask], image[~mask])
    assert gap(result[mask], image[mask]) < 8


@pytest.mark.parametrize("options", [*WAYS[:2], LONGER_NEURAL])
def test_texture_comes_only_from_the_sample_or_the_exemplar(options):
    """The hole's rim is gravel, and only the source is stripes."""
    gravel, source = texture("gravel", 48), stripes(48, 48, 8)
    image = np.hstack([gravel, source])
    mask, sample = hole(image.shape, 6, 6, 36), hole(image.shape, 0, 48, 48)

    def blue_against_red(**source):
        """In the stripes, and only there, one falls where the other rises."""
        middle = refill(image, mask, **source, **options)[16:32, 16:32]
        return np.corrcoef(middle[..., 0].ravel(), middle[..., 2].ravel())[0, 1]

    assert blue_against_red(sample=sample) < -0.5 and blue_against_red(exemplar=source) < -0.5
    assert options != WAYS[0] or blue_against_red() > 0.5


def test_a_soft_mask_blends():
    soft = inpaint(IMAGE, MASK * 0.25, quality="draft")
    hard = inpaint(IMAGE, MASK, quality="draft")
    assert np.abs(soft - (0.75 * IMAGE + 0.25 * hard)).max() <= 0.51


@pytest.mark.parametrize("options", WAYS)
def test_transparency_is_filled_and_never_learnt_from(options):
    clear, results = hole(top=2, left=2), []
    for hidden in (0, 255):
        image = np.dstack([IMAGE, np.full((64, 64), 255, np.uint8)])
        image[clear] = hidden, 0, hidden, 0
        results.append((inpaint(image, **options), inpaint(image, MASK, **options)[MASK]))
    assert results[0][0][..., 3].min() == 255
    for first, second in zip(*results, strict=True):
        np.testing.assert_array_equal(first, second)


@pytest.mark.slow
@pytest.mark.parametrize("options", WAYS)
def test_flat_colour_a_tiny_image_and_a_hole_larger_than_the_rest(options):
    flat = np.full((40, 40, 3), 0.3, np.float32)
    np.testing.assert_allclose(inpaint(flat, hole((40, 40), 5, 5), **options), flat, atol=0.004)
    assert inpaint(np.float32([[0.5, 9]]), np.array([[0, 1]]), **options)[0, 1] == pytest.approx(0.5, abs=0.01)
    result = inpaint(IMAGE / np.float32(255), ~hole(side=12), **options)
    assert np.isfinite(result).all() and gap(result.mean((0, 1)), IMAGE[hole(side=12)].mean(0) / 255) < 0.1


def test_values_above_white_are_filled_in_kind_and_nan_in_the_hole_is_harmless():
    bright = (IMAGE / np.float32(80)) ** 3
    result = inpaint(np.where(MASK[..., None], np.nan, bright), MASK, iterations=3)
    assert 0.5 < result[MASK].mean() / bright.mean() < 2


@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA", "CMYK", "I;16", "F"])
def test_a_pil_image_comes_back_in_its_mode(mode):
    image = Image.fromarray(IMAGE).convert("L" if mode == "I;16" else "RGB").convert(mode)
    result = refill(image, MASK, quality="draft")
    assert result.mode == mode
    np.testing.assert_array_equal(np.array(result)[~MASK], np.array(image)[~MASK])


@pytest.mark.slow
@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(
    shape=st.tuples(st.integers(1, 70), st.integers(2, 70), st.integers(1, 4)),
    dtype=st.sampled_from(["uint8", "uint16", "float16", "float32", "float64"]),
    blob=st.integers(1, 30),
    share=st.floats(0.01, 0.95),
    options=st.sampled_from([WAYS[0], WAYS[0], {"iterations": 1}, {"method": "neural", "iterations": 1}]),
    seed=st.integers(0, 2**32),
)
def test_any_size_dtype_and_mask(shape, dtype, blob, share, options, seed):
    rng = np.random.default_rng(seed)
    image = (rng.uniform(0.6, 0.9, shape) * {"uint8": 255, "uint16": 65535}.get(dtype, 1)).astype(dtype)
    mask = (rng.random(shape[:2]) < share).repeat(blob, 0).repeat(blob, 1)[: shape[0], : shape[1]]
    mask[0, 0], mask[-1, -1] = True, False
    lowest = image.min()
    image[mask, 0] = 0
    original = image.copy()
    result = inpaint(image, mask, seed=seed, **options)
    assert result.dtype == dtype and result.shape == shape and image.tobytes() == original.tobytes()
    assert result[~mask].tobytes() == image[~mask].tobytes()
    assert np.isfinite(result).all() and result[mask].min() > 0.4 * lowest


def test_specks_are_separate_holes_that_look_only_nearby():
    mask = np.zeros((3000, 4000), bool)
    mask[100:104, 100:104] = mask[2900:2904, 3900:3904] = True
    boxes = [found.surroundings(mask.shape, lambda box: ~mask[box.slices]) for found in find_holes(mask)]
    assert len(boxes) == 2 and max(max(box.shape) for box in boxes) < 120


def test_inference_mode_and_autocast_change_nothing_and_torchs_state_is_left_alone(request):
    threads = torch.get_num_threads()
    request.addfinalizer(lambda: torch.set_num_threads(threads))
    torch.set_num_threads(2)  # from one, a change to one would not show

    def state():
        flags = torch.is_grad_enabled(), torch.backends.mkldnn.enabled, torch.get_float32_matmul_precision()
        return flags, torch.get_num_threads(), torch.get_default_dtype(), torch.get_rng_state().tolist()

    load_vgg.cache_clear()
    with torch.inference_mode(), torch.autocast("cpu"):
        before, inside = state(), refill(IMAGE, MASK, iterations=3)
        assert state() == before and torch.is_inference_mode_enabled()
    np.testing.assert_array_equal(refill(IMAGE, MASK, iterations=3), inside)


def test_a_draft_does_not_import_torch():
    code = "import sys, numpy as np, texengine.cli.group; texengine.inpaint(np.eye(40), np.tri(40), quality='draft')"
    assert subprocess.run([sys.executable, "-I", "-c", f"{code}; sys.exit('torch' in sys.modules)"]).returncode == 0


def test_progress_rises_to_one_with_previews_of_the_whole_image():
    fractions, previews = [], set()

    def watch(report):
        fractions.append(report.fraction)
        previews.add(report.preview and report.preview().shape)

    inpaint(stripes(), hole((96, 96), 2, 2, 26) | hole((96, 96), 80, 80, 9), iterations=3, progress=watch)
    assert fractions == sorted(fractions) and fractions[-1] == 1 and len(set(fractions)) > 10
    assert previews - {None} == {(96, 96, 3)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mask": MASK * 0}, "selects nothing; paint"),
        ({"mask": MASK | True}, "no visible pixel.*exemplar"),
        ({"mask": MASK[:50]}, "64x50 but its image is 64x64"),
        ({"mask": None}, "no transparent pixels"),
        ({"sample": MASK}, "in the hole"),
        ({"method": "magic"}, "choose from hybrid, neural"),
        ({"loss": "grm"}, "choose from gram"),
        ({"loss": "gram:-1"}, "not a positive number"),
        ({"seed": -1}, "whole number from 0"),
        ({"image": IMAGE.astype(int)}, "dtype int64"),
        ({"image": IMAGE[None]}, "has shape"),
        ({"image": "photo.png"}, "NumPy array or a PIL image"),
    ],
)
def test_bad_input_names_the_cause_and_the_fix(arguments, message):
    with pytest.raises(TexengineError, match=message):
        inpaint(**{"image": IMAGE, "mask": MASK} | arguments)


def test_a_grey_picture_in_colour_channels_gets_no_tint():
    assert np.ptp(refill(texture("gravel"), MASK, method="neural", iterations=4), axis=2).max() <= 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("options", [{}, LONGER_NEURAL])
def test_a_hole_beside_transparency_gets_no_dark_edge(options, seed):
    crag = texture("crag")
    image = np.dstack([crag, np.full((64, 64), 255, np.uint8)])
    image[:, 42:] = 0
    edge = refill(image, MASK, seed=seed, **options)[22:40, 39:42, :3]
    assert edge.min() >= crag.min() and gap(edge, crag.mean((0, 1))) < 10


@pytest.mark.parametrize("options", [{}, LONGER_NEURAL])
def test_nor_does_one_in_a_texture_with_no_dark_pixel_of_its_own(options):
    stone = (np.array([110, 115, 130]) + 14 * clouds((64, 64), 1)[..., None]).astype(np.uint8)
    image = np.dstack([stone, np.full((64, 64), 255, np.uint8)])
    image[:, 42:] = 0
    edge = refill(image, MASK, **options)[22:40, 39:42, :3]
    assert edge.min() >= stone.min() - 5 and abs(edge.mean() - stone[22:40, :24].mean()) < 15


@pytest.mark.parametrize("options", [{}, {"sample": hole((96, 96), 50, 50, 40)}, {"wrap": "both"}])
def test_the_map_says_where_each_pixel_came_from(options):
    art, mask = texture("grass", 96) // 64 * 64, hole((96, 96), 0, 0, 20)  # few colours, so it is copied exactly
    result, origins = inpaint(art, mask, return_map=True, quality="draft", **options)
    assert (origins[~mask] == -1).all() and not mask[tuple(origins[mask].T)].any()
    assert (result[mask] == art[tuple(origins[mask].T)]).all(1).mean() > 0.95


def test_a_guide_is_followed_around_the_edge_of_a_tile():
    tile, mask = np.vstack([texture("fig", 64, 128), texture("grass", 64, 128)]), hole((128, 128), 8, 0, 44)
    plain, guided = (inpaint(tile, mask, guide=guide, wrap="x", quality="draft") for guide in (None, tile[-8:, :8]))
    assert guided[mask, 0].mean() < plain[mask, 0].mean() - 20  # grass has less red
