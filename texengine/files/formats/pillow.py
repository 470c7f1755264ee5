"""The formats that are left to Pillow: BMP, TGA and more. Of these, only BMP and TGA are written."""

import io
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

from ...errors import note
from ...picture.conversion import to_pil
from ...picture.picture import Picture
from . import animation
from .common import decode
from .orientation import turn_upright
from .pillow_losses import find_loss


def read(path: Path) -> list[Picture]:
    with Image.open(path) as image:
        frames = [decode(image, path)]
        if lost := find_loss(image, path):
            note(f"{path} is read without {lost}; to keep that, export it as TIFF or EXR first.")
        # Further frames that have no duration are layers or previews.
        if "duration" in image.info and getattr(image, "is_animated", False):
            timed = animation.read_frames(image, path, plays=image.info.get("loop", 0))
            frames = animation.with_description_of(frames[0], timed)
    return [turn_upright(frame) for frame in frames]


def encode_bmp(frames: Sequence[Picture], quality: int | None) -> bytes:
    (picture,) = frames
    to_pil(picture).save(file := io.BytesIO(), "BMP", dpi=picture.dpi or (96, 96))
    return file.getvalue()


def encode_tga(frames: Sequence[Picture], quality: int | None) -> bytes:
    """Uncompressed, which every game engine reads."""
    (picture,) = frames
    to_pil(picture).save(file := io.BytesIO(), "TGA")
    return file.getvalue()
