"""An animation as a list of whole frames, which all have the same channels."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageSequence

from ...imaging import Array
from ...imaging.regions import Box
from ...picture import palettes
from ...picture.limits import check_pixel_count
from ...picture.metadata import Timing
from ...picture.picture import Picture
from .common import with_metadata


def read_frames(image: Image.Image, path: Path, plays: int) -> list[Picture]:
    """From a file that Pillow has opened. An indexed one stays so, if one palette can hold the colours of them all."""
    check_pixel_count(*image.size, str(path), frames=getattr(image, "n_frames", 1))
    is_indexed, is_grey = image.mode == "P", image.mode in ("1", "L", "LA") and image.format != "GIF"
    shown, timings = [], []
    for frame in ImageSequence.Iterator(image):
        shown.append(np.asarray(frame.convert("LA" if is_grey else "RGBA")))
        timings.append(Timing(frame.info.get("duration") or 0, plays))
    if all(each[..., -1].min() == 255 for each in shown):
        shown = [np.ascontiguousarray(each[..., :-1]) for each in shown]
    frames = (_with_one_palette(shown) if is_indexed else None) or [Picture(each) for each in shown]
    return [with_metadata(frame, timing=timing) for frame, timing in zip(frames, timings, strict=True)]


def changed_box(changed: Array) -> Box:
    """The part of a frame that has to be stored. No format allows an empty one."""
    return Box.around(changed) if changed.any() else Box(0, 0, 1, 1)


def _with_one_palette(shown: Sequence[Array]) -> list[Picture] | None:
    palette = shown[0][0, :0]
    for pixels in shown:
        palette, _ = palettes.distinct_colours(np.vstack([palette, palettes.distinct_colours(pixels)[0]]))
        if len(palette) > palettes.MOST_ENTRIES:
            return None
    return [Picture.of_indices(palettes.nearest_entry(palette, pixels), palette) for pixels in shown]


def with_description_of(first: Picture, frames: Sequence[Picture]) -> list[Picture]:
    """The frames with the profile, the resolution and the metadata that their file gives once."""
    return [
        replace(each, icc=first.icc, dpi=first.dpi, metadata=replace(first.metadata, timing=each.metadata.timing))
        for each in frames
    ]
