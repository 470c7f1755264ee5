"""Filling the frames of a video, so that the fill does not flicker."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from ...imaging import Array
from ...imaging.regions import Wrap
from ...masks.holes import find_holes
from ...picture.picture import Picture
from ...progress import Reporter
from ...video.track import Track
from .constraints import Constraints
from .holes import Fill, blend_in
from .preparation import PreparedMask


class Steady:
    """What one video's frames hand on to each other. Give the same one to `inpaint` with each frame, in order.

        steady = texengine.Steady()
        for frame in frames:
            show(texengine.inpaint(frame, mask, steady=steady))

    It holds only the surroundings of the latest frame's holes. Its methods are for `inpaint` alone.
    """

    def __init__(self) -> None:
        self._tracks: list[list[Track]] = []  # of the last frame: a list for each view, since a panorama has several
        self._latest: list[list[Track]] = []
        self._kind: Hashable = None
        self.mask: PreparedMask | None = None  # of the latest frame that had something to fill

    def begin(self, frame: Picture, mask: PreparedMask) -> None:
        """Start on the next frame."""
        kind = frame.data.shape, frame.data.dtype, None if frame.palette is None else frame.palette.tobytes()
        self._tracks, self._latest = self._latest if kind == self._kind else [], []
        self._kind, self.mask = kind, mask

    def forget(self) -> None:
        """After a frame with nothing to fill, in which the scene was not followed."""
        self._latest = []

    def fill(
        self,
        fill: Fill,
        pictures: Sequence[Picture],
        coverage: Array,
        *,
        reporter: Reporter,
        constraints: Constraints,
        wrap: Wrap,
        **more: Any,
    ) -> list[Array]:
        """As `fill` does it, except where earlier frames have shown the scene, or have a plan that still fits."""
        (given,), mask = pictures, coverage > 0
        frame, usable = replace(given, data=given.data.copy()), given.finite() & ~mask
        if constraints.distrusted is not None:
            usable &= ~constraints.distrusted
        holes, earlier = find_holes(mask, wrap=wrap), self._tracks.pop(0) if self._tracks else []
        tracks = [Track.match_or_start(earlier, hole, frame, usable) for hole in holes]
        open_holes = {hole: track for track in tracks if (hole := track.restore(frame, usable))}

        data, rest = frame.data, mask & ~usable
        if open_holes:
            constraints = replace(constraints, tracks=open_holes)
            (data,) = fill([frame], rest, reporter=reporter, constraints=constraints, wrap=wrap, **more)
        for hole, track in open_holes.items():
            if track.uses_plan and track.travel.any():
                track.plate.match_previous_fill(replace(frame, data=data), hole)
            track.plate.store_fill(data, rest)
        self._latest.append(tracks)
        blend_in(given, data, coverage, holes)
        reporter(1)
        return [data]
