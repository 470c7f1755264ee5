"""The task `tile`."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import gap, seam, texture
from texengine import TexengineError, TexengineWarning, tile


@pytest.mark.parametrize("options", [{"quality": "draft"}, pytest.param({"iterations": 3}, marks=pytest.mark.slow)])
def test_tile_changes_only_the_band(options):
    image = texture("gravel", 48, 60)
    result = tile(image, band=4, **options)
    np.testing.assert_array_equal(result[4:-4, 4:-4], image[4:-4, 4:-4])
    assert seam(result) < 1.2 < seam(image)


def test_a_size_scales_every_map_and_keeps_things_round():
    rows, columns = np.indices((100, 150))
    image = np.where(
        (np.hypot(rows - 50, columns - 75) < 25)[..., None], np.uint8(255), texture("gravel", 100, 150) // 2
    )
    with pytest.warns(TexengineWarning, match="middle 100x100"):
        colour, (grey,) = tile(image, size=64, maps=[image[..., 0]], quality="draft")
    disc = colour[..., 0] > 200
    assert colour.shape == (64, 64, 3) and gap(grey, colour[..., 0]) < 1 and seam(colour) < 1.2
    assert disc[32].sum() == pytest.approx(32, abs=2) and disc[:, 32].sum() == pytest.approx(32, abs=2)
    assert tile(image, size="200%", quality="draft").shape == (200, 300, 3)


def test_a_size_that_changes_nothing_is_not_limited():
    strip = np.random.default_rng(0).integers(256, size=(8, 16_400, 3), dtype=np.uint8)
    assert tile(strip, size="100%", wrap="x", quality="draft").shape == strip.shape
    with pytest.raises(TexengineError, match="16384|16,384"):
        tile(strip, size="101%", wrap="x")


@pytest.mark.parametrize("line", ["tile photo.png --size 32", "synthesize photo.png --size 32 --tile"])
def test_a_flag_also_writes_the_result_repeated(run, line):
    assert run(f"{line} --quality draft --repeated -o out.tga") == (0, "")
    result = np.array(Image.open("out.tga"))
    assert result.shape == (32, 32, 3)
    np.testing.assert_array_equal(np.array(Image.open("out-3x3.png")), np.tile(result, (3, 3, 1)))
    Path("out.tga").unlink()
    status, said = run(f"{line} --repeated -o out.tga")
    assert status == 1 and "out-3x3.png exists" in said and not Path("out.tga").exists()
