"""Outlining what a host's clicks and strokes have marked."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from typing_extensions import Unpack

from ..errors import TexengineError
from ..imaging.regions import Box
from ..masks.area import Area
from ..options import Options, Settings
from ..picture.picture import Picture
from ..progress import Reporter
from ..tasks.marks import STROKES, Mark, Marker
from ..things.bystanders import EarlierLook
from .patches import Patches, Rasters
from .raster import Raster

OUTLINE = "outline"  # a patch with no pixels, whose mask is 255 on what is marked
REMOVED = "removed"  # a raster that is not 0 where earlier removals lie
_latest: dict[str, Marker] = {}  # by the host's name for its picture


def outline_marks(
    rasters: Rasters, picture: str, marks: Sequence[dict[str, Any]], shadow: bool = True, **options: Unpack[Options]
) -> Patches:
    """The image is read once for each `picture`. With no marks, the networks only look at it."""
    image = rasters["image"]
    marker = _latest.get(picture) or Marker(image.shape, lambda: Picture(image.read()))
    if not marks or any(each["kind"] not in STROKES for each in marks):
        _ = marker.picture  # now, while this connection is open
        _latest.clear()
        _latest[picture] = marker
    settings, reporter = Settings.parse(options), Reporter.of(options)
    if not marks:
        return marker.look(settings, reporter)
    mask, failures = marker.mask_of(
        [Mark(each["kind"], tuple(map(tuple, each["points"])), each["radius"]) for each in marks],
        settings,
        reporter,
        shadow=shadow,
        removed_in=(lambda box: rasters[REMOVED].read(box)[..., 0] > 0) if REMOVED in rasters else None,
    )
    if failures:
        raise TexengineError(failures[min(failures)])
    box, marked = Area.of(mask)
    yield OUTLINE, box, np.zeros(0), marked * np.uint8(255)


def earlier_look(picture: str, removed: Raster | None, region: Box) -> EarlierLook | None:
    """For a fill of this `region`, if the networks have seen the `picture`."""
    if (marker := _latest.get(picture)) is None:
        return None
    is_removed = removed.read(region)[..., 0] > 0 if removed else np.zeros(region.shape, bool)
    return marker.earlier_look(lambda box: is_removed[box.slices], region)
