"""The task `extend`."""

import numpy as np
import pytest
from PIL import Image

from support import gap, scenes, stripes, texture
from support.fills import DRAFT
from support.scenes import is_sky
from texengine import TexengineError, extend


def test_extend_keeps_the_image_and_continues_it():
    result = extend(stripes(60, 60), (96, 80), anchor="top-left", quality="draft")
    np.testing.assert_array_equal(result[:60, :60], stripes(60, 60))
    assert gap(result, stripes(80, 96)) < 3
    with pytest.raises(TexengineError, match="at least 60x60"):
        extend(stripes(60, 60), (59, 80))


@pytest.mark.parametrize(
    ("size", "shape"), [("150%", (60, 90)), (("125%", "100%"), (40, 75)), ((64, "112.5%"), (45, 64))]
)
def test_a_side_may_be_a_percentage(size, shape):
    assert extend(stripes(40, 60), size, **DRAFT).shape[:2] == shape


def test_the_command_takes_percentages_of_each_image(run):
    Image.fromarray(stripes(40, 60)).save("wide.png")
    assert run("extend photo.png wide.png --size 125%x100% -o out --quality draft")[0] == 0
    assert [Image.open(f"out/{name}.png").size for name in ("photo", "wide")] == [(80, 64), (75, 40)]
    assert "at least 60x40, or 100%" in run("extend wide.png --size 25% -o less.png")[1]
    assert "not a size" in run("synthesize wide.png --size 125% -o new.png")[1]


def test_an_anchor_may_be_a_place():
    np.testing.assert_array_equal(extend(texture(), (90, 80), anchor=(20, 3), **DRAFT)[3:67, 20:84], texture())
    with pytest.raises(TexengineError, match="left cannot be 27; give a whole number from 0 to 26"):
        extend(texture(), (90, 80), anchor=(27, 3))


@pytest.mark.parametrize("name", ["avoid", "sample"])
def test_a_mask_of_the_image_says_what_is_continued(name):
    truth = scenes.landscape()
    mask = is_sky(truth) if name == "sample" else ~is_sky(truth)
    shares = [
        is_sky(extend(truth, ("130%", "100%"), anchor="right", **DRAFT, **given))[:, :60].mean()
        for given in ({name: mask}, {})
    ]
    assert shares[0] > 0.98 and shares[1] < 0.7


def test_a_guide_shows_the_whole_new_canvas():
    truth = texture("crag", 256)
    result = extend(truth[:, :176], 256, anchor="left", guide=Image.fromarray(truth).reduce(4), **DRAFT)
    assert gap(*(np.array(Image.fromarray(each[:, 176:]).reduce(4)) for each in (result, truth))) < 2
    with pytest.raises(TexengineError, match="176x256 but the new canvas is 256x256"):
        extend(truth[:, :176], 256, guide=truth[:, :176])
