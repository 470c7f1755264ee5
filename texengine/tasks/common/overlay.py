"""A picture of any size that is laid over the image to steer a task, as a guide is."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PIL import Image

from ...errors import TexengineError
from ...imaging import Array, Shape
from ...imaging.morphology import dilate
from ...imaging.pyramid import block_mean
from ...imaging.regions import Box
from ...picture.conversion import ImageLike, as_picture
from ...picture.picture import Picture
from ...picture.tone import ToneCurve
from ...plans.scene import FINEST_SCALE, RoughFill

MOST_PIXELS = 120_000  # of a rough fill within its hole, which bounds the time of finding its detail
MARGIN = 10  # of its pixels, around the hole


@dataclass(frozen=True)
class Overlay:
    picture: Picture
    shape: Shape  # of the image that it stands for
    fringe: Array | None = None  # of that shape: what the mask grew over, where this may still show the object

    def cut_to(self, box: Box, tone: ToneCurve) -> Array:
        """(H, W, 4): its colours in this box of the image, and its opacity."""
        return self._resampled(box, box.shape, tone, Image.Resampling.BILINEAR, wraps=box.within(self.shape) != box)

    def around(self, hole: Array, box: Box, tone: ToneCurve) -> RoughFill:
        """At about its own resolution, around the `hole` of a scene that is this `box` of the image."""
        own_scale = round(self.shape[1] / self.picture.shape[1])
        scale = max(FINEST_SCALE, own_scale, int(np.ceil(np.sqrt(hole.sum() / MOST_PIXELS))))
        blocks = Box.around(hole).grown(MARGIN * scale).within(hole.shape).moved(*box[:2]).in_blocks(scale)
        area, wraps = blocks.scaled(scale), box.within(self.shape) != box
        kernel = Image.Resampling.BOX if own_scale <= scale / 2 else Image.Resampling.LANCZOS
        rgba = self._resampled(area, blocks.shape, tone, kernel, wraps=wraps)
        opacity = rgba[..., 3].clip(0, 1)
        if self.fringe is not None:
            opacity *= block_mean(dilate(area.cut_from(self.fringe), scale // 2), scale) == 0
        return RoughFill(rgba[..., :3], opacity, scale, area.inside(box))

    def _resampled(self, box: Box, shape: Shape, tone: ToneCurve, kernel: Image.Resampling, *, wraps: bool) -> Array:
        down, across = np.divide(self.picture.shape, self.shape)
        top, left, bottom, right = np.multiply(box, (down, across) * 2).tolist()
        part = Box(int(top), int(left), int(bottom), int(right)).grown(4)
        index = part.wrapped(self.picture.shape) if wraps else part.clamped(self.picture.shape)
        alpha = self.picture.alpha(index)
        planes = [*np.moveaxis(tone.compress(self.picture.rgb(index)), -1, 0) * alpha, alpha]
        area = (left - part.left, top - part.top, right - part.left, bottom - part.top)
        rgba = np.dstack([np.asarray(Image.fromarray(plane).resize(shape[::-1], kernel, area)) for plane in planes])
        rgba[..., :3] /= np.maximum(rgba[..., 3:], 1e-6)
        return rgba


def read_overlays(
    shape: Shape, subject: str, fringe: Callable[[], Array] | None = None, **given: ImageLike | None
) -> dict[str, Overlay]:
    """Those that are not None, by name. `subject` is what a message calls the image, which has this `shape`."""
    overlays = {}
    for name, picture in ((name, as_picture(each, name)) for name, each in given.items() if each is not None):
        (height, width), (rows, columns) = shape, picture.shape
        # Trained models round their sizes to multiples of 8, and any small picture is rounded to whole pixels.
        if abs(rows * width - columns * height) > max(0.04 * rows * width, width, height):
            raise TexengineError(
                f"The {name} is {columns}x{rows} but {subject} is {width}x{height}; "
                "give it the same proportions, at any size."
            )
        if not picture.alpha().any():
            raise TexengineError(f"The {name} is wholly transparent; paint the layout that you want in the hole.")
        overlays[name] = Overlay(picture, shape, fringe() if fringe else None)
    return overlays
