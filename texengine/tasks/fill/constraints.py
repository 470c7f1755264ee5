"""What decides a fill besides the picture and its mask."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...imaging import Array
from ...masks.holes import Hole
from ...things.bystanders import Bystanders
from ...video.track import Track
from ..common.overlay import Overlay
from ..common.source import Source


@dataclass(frozen=True, kw_only=True)
class Constraints:
    """The masks have the picture's size."""

    source: Source | None = None
    overlays: Mapping[str, Overlay] = field(default_factory=dict)
    avoided: Array | None = None  # pixels that are never copied or continued
    distrusted: Array | None = None  # what is left of the object: avoided too, unless there is nothing else
    bystanders: Bystanders | None = None  # avoided like those, by each hole that does not lie on them
    tracks: Mapping[Hole, Track] | None = None  # in a video: the holes, each with what it had in the last frame
    origins: Array | None = None  # (H, W, 2): is given the row and column that each pixel is copied from


UNCONSTRAINED = Constraints()
