"""Uploads to the demo."""

import numpy as np
import pillow_heif
import pytest
from PIL import Image, ImageFile

from support import texture
from texengine import TexengineError
from texengine.demo import slot
from texengine.files.saving import write_image
from texengine.picture.picture import Picture


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "webp", "gif", "bmp", "ppm", "jp2", "avif", "heic", "exr"])
def test_an_oversized_upload_is_refused_from_its_header(tmp_path, monkeypatch, suffix):
    """Pillow can decode nothing here, and no reader can make a picture."""
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    monkeypatch.setattr(slot, "MAX_PIXELS", 64 * 64 - 1)
    (path := tmp_path / "upload" / f"a.{suffix}").parent.mkdir()
    if suffix == "exr":
        write_image(path, Picture(texture() / np.float32(255)))
    else:
        image = Image.fromarray(texture())
        (pillow_heif.from_pillow(image) if suffix == "heic" else image).save(path)
    monkeypatch.setattr(Picture, "__init__", None)
    monkeypatch.setattr(ImageFile.ImageFile, "load", None)
    with pytest.raises(TexengineError, match=f"^a.{suffix} is 64x64, over the limit .* use the command line"):
        slot._read_upload(path)


def test_an_animation_is_refused_and_not_cut_down_to_one_frame(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADIO_TEMP_DIR", str(tmp_path))
    (path := tmp_path / "upload" / "a.gif").parent.mkdir()
    Image.fromarray(texture()).save(path, save_all=True, append_images=[Image.fromarray(~texture())])
    with pytest.raises(TexengineError, match="^a.gif holds 2 pictures; the command line"):
        slot._read_upload(path)
