"""The remains of the removed objects outside their mask: fringes and slivers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..content.pixel_art import is_pixel_art
from ..imaging import Array
from ..imaging.morphology import dilate, thickness_in_box
from ..imaging.regions import Box
from ..picture.picture import Picture
from ..picture.tone import ToneCurve
from .fringe import RAY_LENGTH, Fringe, find_fringe
from .holes import find_holes
from .slivers import find_slivers

REMAINS_REACH = RAY_LENGTH + 1  # pixels around a mask that are examined
NEGLIGIBLE_AREA = 12  # pixels of a hole's slivers that do not count as visible
COMMON = 0.1  # the share of a mask's holes from which their fringes are no accident


@dataclass(frozen=True)
class Remains:
    pixels: Array  # (H, W): neither to be continued nor copied
    visible: Array  # (H, W): those that would be visible beside the fill
    width: int  # pixels by which the mask must grow to cover the visible ones


class _Found(NamedTuple):
    slivers: Array
    fringe: Fringe | None = None


class RemainsFinder:
    """For one picture. A mask is examined again once it has grown, and the holes that did not change are remembered."""

    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        self._found: dict[tuple[Box, bytes], _Found] = {}

    def around(self, mask: Array, least_evidence: float = 0) -> Remains:
        """A fringe with less than `least_evidence` does not count as visible."""
        pixels, visible, width = np.zeros(mask.shape, bool), np.zeros(mask.shape, bool), 0
        holes, fringes = find_holes(mask), []
        for hole in holes:
            box = hole.box.grown(REMAINS_REACH).within(mask.shape)
            own = box.inside(hole.box).cut_from(hole.mask)
            key = box, np.packbits([own, mask[box.slices]]).tobytes()
            if key not in self._found:
                self._found[key] = self._examine(box, own, mask[box.slices])
            slivers, fringe = self._found[key]
            if slivers.sum() > NEGLIGIBLE_AREA:
                visible[box.slices] |= slivers
                width = max(width, (thickness_in_box(slivers) + 3) // 2)
            pixels[box.slices] |= slivers if fringe is None else slivers | fringe.pixels
            if fringe and fringe.width:
                fringes.append((box, fringe._replace(pixels=fringe.pixels & dilate(own | slivers, fringe.width))))
        # Among many specks, a few lie on a spot of the scene by chance. If only a few have a fringe, it must be plain.
        for_a_speck = 0 if len(fringes) >= COMMON * len(holes) else 1 + np.log2(len(holes))
        for box, fringe in fringes:
            if fringe.evidence >= max(least_evidence, 0 if fringe.is_long else for_a_speck):
                visible[box.slices] |= fringe.pixels
                width = max(width, fringe.width)
        return Remains(pixels, visible, width)

    def _examine(self, box: Box, own: Array, masked: Array) -> _Found:
        known = self.picture.usable(box.slices, ~masked)
        if not known.any():
            return _Found(np.zeros_like(own))
        image = _tone_mapped_rgb(self.picture, box, known)
        slivers = find_slivers(image, known, own, thickness_in_box(own))
        if is_pixel_art(image, known):  # no lens has blurred it, so it has no fringe
            return _Found(slivers)
        return _Found(slivers, find_fringe(image, known & ~slivers, own | slivers))


def _tone_mapped_rgb(picture: Picture, box: Box, known: Array) -> Array:
    image = picture.rgb(box.slices)
    image[~known] = 0
    return ToneCurve.of_masked((image, known)).compress(image)
