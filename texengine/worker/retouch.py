"""What a host's preview adds to a fill: strokes of its brushes, and a map of the fill's sources.

The engine remembers nothing between requests. It sends the fill's origins, and for a redo reads them back.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import TexengineError
from ..imaging import Array, Shape
from ..imaging.morphology import dilate
from ..imaging.regions import Box
from ..masks.brush import rasterise_strokes
from ..masks.holes import Hole
from ..masks.loops import BrushStroke
from .patches import Patches
from .raster import Raster

# A raster of two int32. A filled pixel holds its source's row and column plus OFFSET, or UNKNOWN. Others are 0.
ORIGINS = "origins"
UNKNOWN, OFFSET = 1, 2
SOURCES = "sources"  # a patch with no pixels, whose mask covers all that the fill was copied from
RIM = 12  # pixels around a redone part that are never avoided, since the part must continue them
SMALL_PART = 0.25  # a share of the fill's area, below which a part is redone as a draft

Strokes = Sequence[dict[str, Any]]  # each has `points`, as (x, y), and a `radius`


class Retouch:
    def __init__(
        self, shape: Shape, origins: Raster | None, avoid: Strokes = (), source: Strokes = (), redo: Strokes = ()
    ) -> None:
        self.shape, self.redo = shape, redo
        self.avoided = _rasterise(avoid, shape)
        self.source = _rasterise(source, shape) if source else None  # all that may be copied
        self.origins = np.zeros((*shape, 2), np.int32)
        self.extent: Box | None = None  # of the origins
        if origins is not None:
            origins.read()
            self.origins, self.extent = origins.data, origins.extent
        self._holes: Sequence[Hole] = ()
        self._redone_share = 1.0  # of the fill's area

    def part_to_redo(self) -> tuple[Array, Box]:
        """The coverage of the part, and the box that it lies in.

        The part's old sources are added to `avoided`, or it would mostly come out the same, unless the user has
        said where it is to come from.
        """
        assert self.extent is not None
        origins = self.origins[self.extent.slices]
        filled = origins[..., 0] > 0
        part = _rasterise(self.redo, self.shape)[self.extent.slices] & filled
        if not part.any():
            raise TexengineError("The Redo brush works on the fill. Paint inside the selection, or on a removal.")
        self._redone_share = float(part.sum() / filled.sum())
        box, sources = _source_mask(origins[part])
        if sources.any() and self.source is None:
            beside = dilate(box.grown(RIM).inside(self.extent).cut_from(part), RIM)[RIM:-RIM, RIM:-RIM]
            self.avoided[box.slices] |= sources & ~beside
        return part * np.uint8(255), self.extent

    def quality_override(self, options: dict[str, Any]) -> dict[str, Any]:
        """The options to override: at standard quality, a small part is redone as a draft."""
        is_minor = self._redone_share < SMALL_PART and options.get("quality", "standard") == "standard"
        return {"quality": "draft"} if is_minor and options.get("method", "hybrid") == "hybrid" else {}

    def record_origins(self, holes: Sequence[Hole], origins: Array, region: Box) -> None:
        """Keep the source map that `inpaint` returned for this `region`, in the raster's coordinates."""
        self._holes = holes
        for hole in holes:
            found = origins[hole.box.inside(region).slices][hole.mask]
            self.origins[hole.box.slices][hole.mask] = np.where(found < 0, UNKNOWN, found + region[:2] + OFFSET)
        self.extent = Box.enclosing([self.extent or holes[0].box, *(hole.box for hole in holes)])

    def patches(self) -> Patches:
        """The new origins, and then the mask of the whole fill's sources."""
        assert self.extent is not None
        for hole in self._holes:
            yield ORIGINS, hole.box, self.origins[hole.box.slices], hole.mask
        box, sources = _source_mask(self.origins[self.extent.slices].reshape(-1, 2))
        yield SOURCES, box, np.zeros(0), sources


def _rasterise(strokes: Strokes, shape: Shape) -> Array:
    return rasterise_strokes([BrushStroke(each["points"], each["radius"]) for each in strokes], shape)


def _source_mask(origins: Array) -> tuple[Box, Array]:
    """A box, and the mask in it of the pixels that these origins (N, 2) point to."""
    places = origins[origins[:, 0] >= OFFSET] - OFFSET
    if not len(places):
        return Box(0, 0, 1, 1), np.zeros((1, 1), bool)
    box = Box(*places.min(0).tolist(), *(places.max(0) + 1).tolist())
    sources = np.zeros(box.shape, bool)
    sources[tuple((places - box[:2]).T)] = True
    return box, dilate(sources, 1)  # a source that was scaled down is sampled sparsely
