"""A video's frames are filled without flicker."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from support import gap, hole, texture
from texengine import Steady, TexengineError, inpaint
from texengine.methods import hybrid

GRAVEL, GRASS = texture("gravel", 256).astype(np.float32), texture("grass", 256).astype(np.float32)
LOGO = hole((130, 150), 70, 80, 30)


def shifted(image, move):
    """By cubic splines, a channel at a time, which is several times quicker."""
    if np.array_equal(move, np.round(move)):
        return ndimage.shift(image, (*move, 0), order=0, mode="mirror")
    return np.dstack([ndimage.shift(plane, move, mode="mirror") for plane in np.moveaxis(image, -1, 0)])


def shot(scene=GRAVEL, down=0.0, right=0.0, seed=0):
    """The scene, moved by so much, with a sensor's noise."""
    view = shifted(scene, (down, right))[60:190, 50:200]
    return np.rint(view + np.random.default_rng(seed).normal(0, 1.5, view.shape)).clip(0, 255).astype(np.uint8)


def with_logo(frame, mask=LOGO):
    return np.where(mask[..., None], np.uint8(250), frame)


def is_removed(result, mask=LOGO):
    return gap(result[mask], 250) > 50


def filled(frames, mask=LOGO, **options):
    steady = Steady()
    return [inpaint(with_logo(frame, mask), mask, steady=steady, quality="draft", **options) for frame in frames]


def flicker(results, move=(0, 0), within=LOGO):
    pairs = zip(results, results[1:], strict=False)
    return max(gap(shifted(old.astype(float), move)[within], new[within]) for old, new in pairs)


@pytest.fixture
def plans(monkeypatch):
    made, draft = [], hybrid.draft_fill
    monkeypatch.setattr(hybrid, "draft_fill", lambda *given: made.append(1) or draft(*given))
    return made


def test_a_folder_is_a_sequence_in_the_order_of_its_numbers(run, plans):
    Path("frames").mkdir()
    for number in range(8, 12):
        Image.fromarray(with_logo(shot(GRAVEL if number < 11 else GRASS, seed=number))).save(f"frames/{number}.png")
    Image.fromarray(LOGO).save("logo.png")
    assert run("inpaint frames --mask logo.png -o out --steady --quality draft")[0] == 0
    assert len(plans) == 2  # in the alphabet's order, the cut would come twice
    assert flicker([np.array(Image.open(f"out/{number}.png")) for number in (8, 9, 10)]) < 3.4
    assert run("inpaint frames --mask logo.png -o out --overwrite --quality draft")[0] == 0
    assert flicker([np.array(Image.open(f"out/{number}.png")) for number in (8, 9, 10)]) > 10


def test_the_first_frame_is_an_ordinary_fill_and_the_same_frame_gives_it_again():
    first, second = filled([shot()] * 2)
    np.testing.assert_array_equal(first, inpaint(with_logo(shot()), LOGO, quality="draft"))
    assert gap(first[LOGO], second[LOGO]) < 0.1 and is_removed(first)


def test_each_frame_is_drawn_from_its_own_pixels(plans):
    frames = [shot(seed=seed) for seed in (0, 1)]
    first, second = (each[LOGO].astype(float) for each in filled(frames))
    assert len(plans) == 1 and 1.5 < (first - second).std() < 3  # the noise is new, as it is around the hole


@pytest.mark.parametrize("move", [(0, -4), (1.3, 3.6)])
def test_the_fill_follows_a_pan_and_gives_way_to_what_was_seen(move, plans):
    frames = [shot(GRAVEL, *np.multiply(move, number), seed=number) for number in range(10)]
    results = filled(frames)
    inner = ndimage.binary_erosion(LOGO, iterations=4)  # at the rim, the fill must bend to what comes out from under it
    assert flicker(results, move, inner) < 2 * flicker(frames, move, inner) and len(plans) == 1
    assert gap(results[-1][LOGO], frames[-1][LOGO]) < 4 < 20 < gap(results[0][LOGO], frames[0][LOGO])
    for frame, result in zip(frames, results, strict=True):
        np.testing.assert_array_equal(result[~LOGO], frame[~LOGO])


def test_what_was_seen_fades_with_the_rest():
    frames = [shot(GRAVEL * (1 - 0.07 * number), 0, 4 * number, number) for number in range(10)]
    assert gap(filled(frames)[-1][LOGO], frames[-1][LOGO]) < 4


def test_a_cut_is_planned_anew_even_between_like_scenes():
    after = shot(GRAVEL[::-1])
    result = filled([shot(), after])[1]
    np.testing.assert_array_equal(result, filled([after])[0])
    assert is_removed(result)


def test_a_thing_that_passes_over_the_sources_leaves_no_ghost(plans):
    frames = [shot(seed=number) for number in range(9)]
    for number, frame in enumerate(frames[1:]):
        frame[: 130 if number < 4 else 64, 20 * number : 20 * number + 14] = 255, 0, 0
    assert all(np.ptp(result[LOGO], axis=1).max() < 20 for result in filled(frames)) and len(plans) == 1


def test_a_moving_mask_uncovers_its_own_background():
    steady, frame = Steady(), shot()
    for left in range(20, 80, 12):
        mask = hole(LOGO.shape, 70, left, 30)
        result = inpaint(with_logo(frame, mask), mask, steady=steady, quality="draft")
    np.testing.assert_array_equal(result, frame)


def test_a_fill_from_an_exemplar_is_held():
    results = filled([shot(seed=seed) for seed in range(3)], exemplar=texture("gravel", 200)[::-1])
    assert flicker(results) < 1 and all(map(is_removed, results))


def test_a_palette_gains_no_colour():
    scene = Image.fromarray(texture("gravel", 256)).quantize(8)
    steady = Steady()
    for left in (0, 3, 6):
        frame = scene.crop((left, 0, left + 150, 130))
        frame.paste(0, mask=Image.fromarray(LOGO))
        result = inpaint(frame, LOGO, steady=steady, quality="draft")
        assert result.mode == "P" and result.getpalette() == scene.getpalette()
    np.testing.assert_array_equal(np.array(result)[70:100, 104:110], np.array(scene)[70:100, 110:116])


def test_memory_does_not_grow():
    steady, sizes = Steady(), []
    for number in range(12):
        inpaint(shot(GRAVEL, 0, number), LOGO, steady=steady, quality="draft")
        sizes.append(len(pickle.dumps(steady)))
    assert len(pickle.dumps(Steady())) < sizes[-1] < 1.02 * sizes[1]


def test_a_frame_of_another_size_or_with_no_mask_starts_afresh():
    steady, frame = Steady(), with_logo(shot())
    inpaint(frame, LOGO, steady=steady, quality="draft")
    np.testing.assert_array_equal(inpaint(frame, 0 * LOGO, steady=steady), frame)
    for part in (np.s_[:, :], np.s_[10:, 20:]):
        result = inpaint(frame[part], LOGO[part], steady=steady, quality="draft", seed=1)
        np.testing.assert_array_equal(result, inpaint(frame[part], LOGO[part], quality="draft", seed=1))
        assert is_removed(result, LOGO[part])


def test_a_frame_that_has_no_mask_is_not_dropped(run):
    for folder in ("frames", "masks"):
        Path(folder).mkdir()
    for number in range(2):
        Image.fromarray(with_logo(shot())).save(f"frames/{number}.png")
    Image.fromarray(LOGO).save("masks/0.png")
    status, said = run("inpaint frames --mask masks -o out --steady --quality draft")
    assert status == 0 and "1.png has no mask" in said
    np.testing.assert_array_equal(Image.open("out/1.png"), with_logo(shot()))
    assert is_removed(np.array(Image.open("out/0.png")))


@pytest.mark.parametrize(("options", "words"), [({"steady": True}, r"Steady\(\)"), ({"maps": [LOGO * 1.0]}, "maps")])
def test_misuse_is_explained(options, words):
    with pytest.raises(TexengineError, match=words):
        inpaint(shot(), LOGO, **{"steady": Steady()} | options)
