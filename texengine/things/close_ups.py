"""All that the networks have seen of one picture: the whole of it, and closer views for its small things.

SAM's outlines have 256 cells a side. In a picture of 24 megapixels, a distant person would cover only a few.
"""

import itertools

from ..imaging.regions import Box
from ..picture.picture import Picture
from .detector import Detection
from .networks import Networks
from .outline import Outline, Pixel
from .recogniser import FINE, QUICK, Recogniser
from .view import View

FEWEST_CELLS = 28  # along a thing's longer side. With fewer it gets a close-up,
FINEST_CELL_SIDE = 5  # unless a cell is already no more than so many pixels.
CONTEXT = 0.8  # of a thing's size, on each side of it in its close-up
LARGE = 2000  # pixels along the longer side of a picture whose small things the whole view misses
TILE = 0.6  # of each side: four such tiles are searched as well
MOST_KEPT = 12  # close-ups, of 4 MB each


class Views:
    """It keeps no full-size pixels, so each question that may need a closer look is given the picture again."""

    def __init__(self, networks: Networks, whole: View) -> None:
        self.networks, self.whole = networks, Recogniser(networks, whole, FINE)
        self.shape = whole.grid.box.shape
        self._close_ups: list[Recogniser] = []
        self._tiles: list[Recogniser] = []

    @classmethod
    def of(cls, picture: Picture, networks: Networks) -> "Views":
        return cls(networks, View.of(picture, Box(0, 0, *picture.shape), FINE.view_side))

    @property
    def is_large(self) -> bool:
        return max(self.shape) > LARGE

    def all_detections(self, picture: Picture) -> list[Detection]:
        """With the small ones, which takes four more runs of the detector in a large picture."""
        if self.is_large and not self._tiles:
            rows, columns = (round(TILE * side) for side in self.shape)
            corners = itertools.product((0, self.shape[0] - rows), (0, self.shape[1] - columns))
            self._tiles = [self._look_at(picture, Box(0, 0, rows, columns).moved(*corner)) for corner in corners]
        found = list(self.whole.detections)
        for tile in self._tiles:
            for each in tile.detections:
                is_known = any(each.kind == other.kind and each.box.share_in(other.box) > 0.6 for other in found)
                if not is_known and self.is_uncut(each.box, tile):
                    found.append(each)
        return found

    def outline_of(self, picture: Picture, detection: Detection) -> Outline:
        if self.viewer_of(picture, detection.box) is self.whole:
            return self.whole.outline_of(detection)
        # The box was drawn from afar, and may cut off a hand or a foot.
        error = max(max(detection.box.shape) // 16, max(self.shape) // 300)
        return self.viewer_of(picture, detection.box).segmenter.in_loose_box(
            detection.box.grown(error).within(self.shape)
        )

    def in_loose_box(self, picture: Picture, box: Box) -> Outline:
        return self.viewer_of(picture, box).segmenter.in_loose_box(box)

    def viewer_of(self, picture: Picture, box: Box) -> Recogniser:
        """One that sees what is in this box in enough detail."""
        for each in (self.whole, *self._close_ups):
            cell_side = max(each.view.grid.box.shape) / (each.sharpness.segmenter_side / 4)
            if (cell_side <= FINEST_CELL_SIDE or max(box.shape) >= FEWEST_CELLS * cell_side) and self.is_uncut(
                box, each
            ):
                return each
        return self._add_close_up(picture, box.grown(max(32, round(CONTEXT * max(box.shape)))))

    def around(self, picture: Picture, pixel: Pixel) -> Recogniser:
        """A close-up for a thing whose size is not known."""
        return self._add_close_up(picture, Box(*pixel, *pixel).grown(max(self.shape) // 16))

    def is_uncut(self, box: Box, viewer: Recogniser) -> bool:
        """Whether the box keeps clear of the view's edges, but for those that are the picture's own."""
        viewed = viewer.view.grid.box
        return box.grown(max(viewed.shape) // 64).within(self.shape).share_in(viewed) == 1

    def _add_close_up(self, picture: Picture, box: Box) -> Recogniser:
        self._close_ups = [*self._close_ups[1 - MOST_KEPT :], self._look_at(picture, box.within(self.shape))]
        return self._close_ups[-1]

    def _look_at(self, picture: Picture, box: Box) -> Recogniser:
        return Recogniser(self.networks, View.of(picture, box, QUICK.view_side), QUICK)
