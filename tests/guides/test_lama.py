"""The whole path through ONNX Runtime, with a stand-in for LaMa's graph."""

import hashlib
import importlib.util
import shutil

import huggingface_hub
import numpy as np
import pytest
from PIL import Image

from support import gap, hole
from support.fills import DRAFT
from support.lama import PERIOD, stripes_in, write_stand_in
from support.scenes import clouds
from support.vgg import with_vgg
from texengine import TexengineError, TexengineWarning, extend, inpaint
from texengine.weights.published import LAMA


def strata(height, width):
    """Level bands under a grain."""
    bands = 0.5 + 0.1 * np.dstack([clouds((height, 1), 4, seed) for seed in range(3)])
    return (bands + 0.02 * clouds((height, width), 0.5)[..., None]).astype(np.float32)


PHOTO, MASK, INSIDE = strata(200, 260), hole((200, 260), 50, 80, 96), np.s_[58:138, 96:160]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    folder = with_vgg(tmp_path / "cache")
    monkeypatch.setenv("TEXENGINE_CACHE", str(folder))
    return folder


def test_the_switch_lays_out_the_fill_and_is_off_by_default(cache):
    write_stand_in(cache)
    on, off = (inpaint(PHOTO * ~MASK[..., None], MASK, **DRAFT, **switch) for switch in ({"lama": True}, {}))
    assert stripes_in(on[INSIDE]) > 0.045 > 0.01 > stripes_in(off[INSIDE])
    assert gap(on[INSIDE].mean(1), PHOTO[INSIDE].mean(1)) < 0.01
    np.testing.assert_array_equal(on[~MASK], PHOTO[~MASK])


def test_a_large_hole_is_shrunk_for_the_model_and_keeps_its_depth_and_grain(cache):
    write_stand_in(cache)
    photo, mask = (65535 * strata(333, 1301)).astype(np.uint16), np.zeros((333, 1301), bool)
    mask[130:, 801:] = True  # in a corner, and longer than the graph's side allows
    result, inside = inpaint(photo, mask, lama=True, **DRAFT), np.s_[150:, 850:1266]
    assert result.dtype == np.uint16 and result.shape == photo.shape and len(np.unique(result[inside])) > 5000
    assert stripes_in(result[inside], 2 * PERIOD) > 0.045 * 65535
    assert gap(result[inside].mean(1), photo[inside].mean(1)) < 0.012 * 65535
    grains = [np.diff(np.diff(each[inside] / 65535, axis=0), axis=1).std() for each in (result, photo)]
    assert grains[0] == pytest.approx(grains[1], rel=0.2)


def test_the_model_sees_neither_the_hole_nor_what_is_avoided(cache):
    write_stand_in(cache)
    avoid = hole(MASK.shape, 70, 10, 50)
    first, second = (
        inpaint(np.where((MASK | avoid)[..., None], np.float32(colour), PHOTO), MASK, avoid=avoid, lama=True, **DRAFT)
        for colour in (0, 1)
    )
    np.testing.assert_array_equal(first[MASK], second[MASK])


def test_extend_and_the_command_line_have_the_switch(cache, run):
    write_stand_in(cache)
    assert stripes_in(extend(PHOTO, (340, 200), anchor="left", lama=True, **DRAFT)[:, 270:334]) > 0.045
    Image.fromarray((255 * PHOTO).astype(np.uint8)).save("strata.png")
    Image.fromarray(MASK).save("hole.png")
    assert run("inpaint strata.png --mask hole.png -o out.png --lama --quality draft") == (0, "")
    assert stripes_in(np.array(Image.open("out.png"))[INSIDE]) > 0.045 * 255


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"top": 1}, "filled a trial picture wrongly"),
        ({"order": "2, 1, 0"}, "filled a trial picture wrongly"),
        ({"hidden": "known", "known": "hidden"}, "filled a trial picture wrongly"),
        ({"mask": "hole"}, "cannot be run"),
    ],
)
def test_a_wrong_range_order_polarity_or_signature_is_an_error(cache, fault, message):
    write_stand_in(cache, **fault)
    with pytest.raises(TexengineError, match=f"my-LaMa.onnx {message}.*RGB from 0 to 1"):
        inpaint(PHOTO, MASK, lama=True, **DRAFT)


def test_what_is_missing_or_damaged_is_named_with_the_fix(cache, monkeypatch):
    with pytest.raises(TexengineError, match="LaMa's weights are not installed.*install weights lama"):
        inpaint(PHOTO, MASK, lama=True, **DRAFT)
    (cache / "lama_fp32.onnx").write_text("<html>Sign in</html>")
    with pytest.raises(TexengineError, match="lama_fp32.onnx cannot be run, and may be damaged"):
        inpaint(PHOTO, MASK, lama=True, **DRAFT)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(TexengineError, match="pip install onnxruntime"):
        inpaint(PHOTO, MASK, lama=True, **DRAFT)


def test_the_pinned_file_is_fetched_and_kept_only_if_its_hash_is_right(cache, tmp_path, monkeypatch, run):
    served, asked = write_stand_in(tmp_path), []

    def download(repository, name, revision, local_dir, **_):
        asked.append((repository, name, revision))
        local_dir.mkdir(parents=True)
        shutil.copy(served, local_dir / name)

    monkeypatch.delenv("TEXENGINE_OFFLINE")
    monkeypatch.setattr(huggingface_hub, "hf_hub_download", download)
    with pytest.raises(TexengineError, match="not the published file"), pytest.warns(TexengineWarning, match="208 MB"):
        inpaint(PHOTO, MASK, lama=True, **DRAFT)
    assert asked == [("Carve/LaMa-ONNX", "lama_fp32.onnx", LAMA.revision)] and not list(cache.rglob("*.onnx"))
    monkeypatch.setitem(vars(LAMA), "checksum", f"sha256:{hashlib.sha256(served.read_bytes()).hexdigest()}")
    assert run("install weights lama")[0] == 0
    assert stripes_in(inpaint(PHOTO, MASK, lama=True, **DRAFT)[INSIDE]) > 0.045 and len(asked) == 2


def test_a_note_says_when_something_else_decides_the_layout(cache):
    with pytest.warns(TexengineWarning, match="LaMa is left out"):
        inpaint(PHOTO, MASK, lama=True, sample=~MASK, **DRAFT)
