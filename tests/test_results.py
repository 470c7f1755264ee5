"""A seeded run of each task, kind of method and kind of content, so that a change of result is seen.

Processors round differently, so results are compared by perceptual hash, and by each channel's mean and contrast,
which the hash ignores. If a change is meant, look at the new picture, whose path the failure gives, and put its summary
into results.json.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import fft

from support import hole, texture
from texengine import extend, inpaint, synthesize, tile, transfer
from texengine.neural.vgg import load_vgg

KNOWN = json.loads(Path(__file__).with_name("results.json").read_text())
MOST_BITS = 24  # of 256, that may differ; another seed changes about half of them
MOST_TINT, MOST_CONTRAST = 2, 0.03  # in 8-bit levels, and as a share

FIG, GRASS, GRAVEL, CRAG = (texture(name, 96) for name in ("fig", "grass", "gravel", "crag"))
HOLE, INSIDE, DRAFT = hole((96, 96), 28, 28, 40), np.s_[28:68, 28:68], {"quality": "draft"}
PIXEL_ART = Image.fromarray(FIG).resize((24, 24)).quantize(6).resize((96, 96))
CUT_OUT = np.dstack([FIG, 255 * (np.indices((96, 96))[1] < 52 + 6 * (np.arange(96)[:, None] % 16 < 8))]).astype("u1")
SLOPES = np.dstack([*np.gradient(GRAVEL[..., 1] / 50), np.ones((96, 96))])
NORMALS = 0.5 + 0.5 * SLOPES / np.linalg.norm(SLOPES, axis=2, keepdims=True)

RUNS = {
    "fill": lambda seed: inpaint(CRAG, HOLE, seed=seed)[INSIDE],
    "draft fill": lambda seed: inpaint(FIG, HOLE, seed=seed, **DRAFT)[INSIDE],
    "neural fill": lambda seed: inpaint(GRAVEL, HOLE, seed=seed, method="neural", iterations=2)[INSIDE],
    "pixel art": lambda seed: np.array(inpaint(PIXEL_ART, HOLE, seed=seed, **DRAFT).convert("RGB"))[INSIDE],
    "cut-out": lambda seed: inpaint(CUT_OUT, HOLE, seed=seed, **DRAFT)[INSIDE],
    "normal map": lambda seed: 255 * inpaint(NORMALS, HOLE, seed=seed, **DRAFT)[INSIDE],
    "tile": lambda seed: np.roll(tile(GRAVEL, band=16, seed=seed, **DRAFT), 16, (0, 1))[:32, :32],
    "extend": lambda seed: extend(GRASS, (128, 96), anchor="left", seed=seed, **DRAFT)[:, 96:],
    "transfer": lambda seed: transfer(FIG[:48, :48], GRASS[:48, :48], iterations=2, seed=seed),
    "texture": lambda seed: synthesize(FIG[:48, :48], 64, tile=True, seed=seed),
    "draft texture": lambda seed: synthesize(GRAVEL, 128, tile=True, seed=seed, **DRAFT),
    "gatys": lambda seed: synthesize(FIG[:48, :48], 32, method="gatys", iterations=3, seed=seed),
    "quilting": lambda seed: synthesize(FIG, 64, method="quilting", seed=seed),
    "heeger-bergen": lambda seed: synthesize(GRASS, 64, method="heeger-bergen", iterations=2, seed=seed),
}


@pytest.fixture(scope="module", autouse=True)
def float32():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TEXENGINE_PRECISION", "float32")
        load_vgg.cache_clear()
        yield
    load_vgg.cache_clear()


def perceptual_hash(image):
    """For each of the 16x16 lowest frequencies of its brightness, whether that is above their median."""
    grey = Image.fromarray(image[..., :3].mean(2, dtype=np.float32)).resize((32, 32), Image.Resampling.BOX)
    lowest = fft.dctn(np.array(grey))[:16, :16]
    return np.packbits(lowest > np.median(lowest)).tobytes().hex()


def differing_bits(first, second):
    return (int(first, 16) ^ int(second, 16)).bit_count()


def summary(image):
    colours = image[..., :3].reshape(-1, 3).astype(float)
    mean, contrast = (each.round(1).tolist() for each in (colours.mean(0), colours.std(0)))
    return {"hash": perceptual_hash(image), "mean": mean, "contrast": contrast}


def changes(found, known):
    differs = {
        "layout": differing_bits(found["hash"], known["hash"]) > MOST_BITS,
        "tint": not np.allclose(found["mean"], known["mean"], rtol=0, atol=MOST_TINT),
        "contrast": not np.allclose(found["contrast"], known["contrast"], rtol=MOST_CONTRAST),
    }
    return [name for name in differs if differs[name]]


@pytest.mark.parametrize("name", RUNS)
def test_the_result_is_as_it_was(name, tmp_path):
    result = RUNS[name](0)
    Image.fromarray(result.astype(np.uint8)).save(path := tmp_path / "result.png")
    assert not changes(summary(result), KNOWN[name]), f"{path} has {json.dumps(summary(result))}"


@pytest.mark.parametrize("name", ["draft fill", "draft texture"])
def test_another_seed_a_tint_and_a_loss_of_contrast_are_each_told_apart(name):
    result, other = (RUNS[name](seed).astype(np.float32) for seed in (0, 1))
    known, mean = summary(result), result.mean((0, 1))
    assert differing_bits(perceptual_hash(other), known["hash"]) > 2 * MOST_BITS
    assert changes(summary(result + (3, 0, -3)), known) == ["tint"]
    assert changes(summary(mean + 0.95 * (result - mean)), known) == ["contrast"]
