"""Filling a 360° panorama: each hole that the projection bends is filled in a view that looks straight at it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from ...content.resampling import Resampler
from ...errors import note
from ...files.formats import xmp
from ...imaging import Array
from ...imaging.morphology import dilate, erode
from ...imaging.pyramid import block_mean, repeated
from ...imaging.regions import Box, Wrap
from ...imaging.sphere import Sphere, View
from ...masks.holes import CELL_SIDE, Hole
from ...picture.picture import Picture
from ...progress import Reporter
from ..common.overlay import Overlay
from ..common.source import Source
from .constraints import Constraints
from .holes import Fill, blend_in

MOST_STRETCH = 1.3  # from one side of a hole's surroundings to the other, up to which the projection counts as flat
WIDEST = np.radians(110)  # a hole's radius; a wider one, such as a band all around, fits no view
OVERLAP = 8  # columns repeated beyond each edge, for the resampler


def sphere_of(picture: Picture, projection: str) -> Sphere | None:
    """None for a flat picture."""
    (height, width), said = picture.shape, xmp.panorama(picture.metadata.xmp)
    if projection == "flat" or (projection == "auto" and said.get("ProjectionType") != "equirectangular"):
        return None
    names = "CroppedAreaImageHeight", "CroppedAreaImageWidth", "FullPanoHeight", "FullPanoWidth", "CroppedAreaTop"
    sizes = [said.get(f"{name}Pixels", "") for name in names]
    if all(size.isdecimal() for size in sizes) and all(map(int, sizes[:4])):
        rows, columns, all_rows, all_columns, top = map(int, sizes)
        scale = width / columns
        if abs(rows * scale - height) <= 1 + scale and columns <= all_columns and top + rows <= all_rows:
            return Sphere(picture.shape, (all_rows * height / rows, all_columns * scale), top * height / rows)
    if projection == "auto" and abs(width - 2 * height) > 2:
        note(
            "The XMP says that the picture is a panorama, but its size does not agree, so it is filled as a flat one; "
            "if it goes all around, add --projection equirectangular (projection in Python)."
        )
        return None
    all_rows_shown = max(height, width / 2)  # a strip is taken to lie along the horizon
    return Sphere(picture.shape, (all_rows_shown, width), (all_rows_shown - height) / 2)


def fill_sphere(
    sphere: Sphere,
    fill: Fill,
    pictures: Sequence[Picture],
    coverage: Array,
    *,
    reporter: Reporter,
    constraints: Constraints,
    **more: Any,
) -> list[Array]:
    """As `fill` does it for a flat picture."""
    bent = [(hole, view) for hole in _areas(sphere, coverage > 0) if (view := _view_for(sphere, hole))]
    pending = np.zeros(coverage.shape, bool)
    for hole, _ in bent:
        pending[hole.box.slices] |= hole.mask
    flat = coverage * ~pending
    costs = [int(np.count_nonzero(flat)), *(int(hole.mask.sum()) for hole, _ in bent)]
    flat_part, *parts = reporter.split(costs)

    if flat.any():
        avoided = pending if constraints.avoided is None else pending | constraints.avoided
        own = replace(constraints, avoided=avoided) if bent else constraints
        results = fill(pictures, flat, reporter=flat_part, constraints=own, wrap=Wrap(across=sphere.wraps), **more)
    else:
        results = [each.data.copy() for each in pictures]
    for (hole, view), part in zip(bent, parts, strict=True):
        current = [replace(each, data=data) for each, data in zip(pictures, results, strict=True)]
        _fill_in_view(view, hole, fill, current, pending, part.with_preview(), constraints, more)
        pending[hole.box.slices] &= ~hole.mask
    for picture, data in zip(pictures, results, strict=True):
        blend_in(picture, data, coverage, [hole for hole, _ in bent])
    reporter(1)
    return results


def _areas(sphere: Sphere, mask: Array) -> Iterator[Hole]:
    """The mask's parts. Those that meet across the edge or at a pole are one."""
    labels, _ = ndimage.label(block_mean(mask, CELL_SIDE) > 0, np.ones((3, 3)))
    meetings = [labels[row : row + 1, [0, -1]] for row in range(len(labels))] if sphere.wraps else []
    at_pole = np.abs(sphere.latitudes(np.array([-1, mask.shape[0]]))) >= np.pi / 2
    meetings += [labels[row] for row, is_pole in zip((0, -1), at_pole, strict=True) if is_pole]
    names = np.arange(labels.max() + 1)
    for meeting in meetings:
        met = names[meeting[meeting > 0]]
        names[np.isin(names, met)] = met.min(initial=names.max())
    labels = names[labels]
    for label, cells in Box.of_labels(labels - 1):
        box = cells.scaled(CELL_SIDE).within(mask.shape)
        yield Hole(box, mask[box.slices] & repeated(labels[cells.slices] == label + 1, CELL_SIDE, box.shape), 0)


def _view_for(sphere: Sphere, hole: Hole) -> View | None:
    """None where the panorama's own pixels serve, which are sharper than any resampled."""
    tight = Box.around(hole.mask).moved(*hole.box[:2])
    margin = tight.shape[0] / 2 + 4
    stretch = np.cos(sphere.latitudes(np.linspace(tight.top - margin, tight.bottom + margin, 16)))
    crosses_edge = sphere.wraps and tight.shape[1] == sphere.shape[1]
    if stretch.max() < MOST_STRETCH * stretch.min() and not crosses_edge:
        return None
    directions = sphere.directions(np.argwhere(_outline_and_grid(hole.mask)) + hole.box[:2])
    ahead = _cap_centre(directions)
    radius = float(np.arccos((directions @ ahead).min().clip(-1, 1)))
    return View.facing(sphere, ahead, radius) if radius < WIDEST else None


def _outline_and_grid(mask: Array) -> Array:
    """Enough of its pixels to show where it lies."""
    step = int(np.sqrt(mask.sum() / 4000)) + 1
    chosen = ~erode(mask, 1, outside=False)
    chosen[::step, ::step] = True
    return chosen & mask


def _cap_centre(directions: Array) -> Array:
    """The centre of the smallest cap around them, nearly (Bădoiu and Clarkson 2003, Smaller core-sets for balls)."""
    centre = directions.mean(0)
    for step in range(2, 64):
        centre += (directions[(directions @ centre).argmin()] - centre) / (step + 1)
    return np.asarray(centre / max(np.linalg.norm(centre), 1e-9))


def _fill_in_view(
    view: View,
    hole: Hole,
    fill: Fill,
    pictures: Sequence[Picture],
    pending: Array,
    reporter: Reporter,
    constraints: Constraints,
    more: dict[str, Any],
) -> None:
    """The result is written into the `pictures`."""
    lookup, own = _Lookup(view), np.zeros(pending.shape, bool)
    own[hole.box.slices] = hole.mask
    places = view.from_panorama(np.argwhere(own))
    mask = lookup.mask(own)
    mask[tuple(np.rint(places).astype(int).T)] = True
    mask = dilate(mask, 1)

    avoided = ~lookup.mask(pictures[0].finite() & ~(pending & ~own))
    if constraints.avoided is not None:
        avoided |= lookup.mask(constraints.avoided)
    distrusted = None if constraints.distrusted is None else lookup.mask(constraints.distrusted)
    seen = [lookup.picture(each, pending) for each in pictures]
    source = constraints.source and _source_in_view(constraints.source, lookup, seen[0], mask | avoided)
    constraints = Constraints(
        source=source,
        overlays={
            name: Overlay(lookup.scaled(each.picture), view.shape) for name, each in constraints.overlays.items()
        },
        avoided=avoided if (avoided & ~mask).any() else None,
        distrusted=distrusted,
    )
    results = fill(seen, mask, reporter=reporter, constraints=constraints, wrap=Wrap(), **more)

    box = Box.around(mask).grown(OVERLAP).within(view.shape)
    for picture, data in zip(pictures, results, strict=True):
        filled = replace(picture, data=data[box.slices])
        valid = filled.usable(among=(mask | ~avoided)[box.slices])
        picture.data[own] = Resampler(filled, valid).at(places - box[:2])


def _source_in_view(source: Source, lookup: "_Lookup", seen: Picture, barred: Array) -> Source:
    """The sample as the view shows it. One that is out of view is used unwarped, as another image would be."""
    if not source.own:
        return source
    chosen = lookup.mask(Box(0, 0, *lookup.sphere.shape).inside(source.box).cut_from(source.valid))
    return (
        Source.chosen(seen, chosen, barred) if seen.usable(among=chosen & ~barred).any() else replace(source, own=False)
    )


class _Lookup:
    """Where each pixel of a view lies in the panorama."""

    def __init__(self, view: View) -> None:
        self.sphere, last = view.sphere, np.subtract(view.sphere.shape, 1)
        places = view.to_panorama(np.moveaxis(np.indices(view.shape, np.float32), 0, -1))
        self.shown = ((places > -1) & (places < last + 1)).all(-1)
        self.places = places.clip((0, -0.49), last + (0, 0.49)).astype(np.float32)
        self.nearest = tuple(np.rint(np.moveaxis(self.places, -1, 0)).astype(np.int32))

    def mask(self, mask: Array) -> Array:
        return np.asarray(mask[self.nearest] & self.shown)

    def picture(self, picture: Picture, hidden: Array) -> Picture:
        rows = Box(int(self.nearest[0].min()), 0, int(self.nearest[0].max()) + 1, picture.shape[1])
        band = rows.grown(OVERLAP).within(picture.shape, Wrap(across=self.sphere.wraps))
        part = replace(picture, data=picture.data[band.on(picture.shape)])
        resampler = Resampler(part, part.usable(among=~hidden[band.on(picture.shape)]))
        return replace(picture, data=resampler.at(self.places - np.array(band[:2], np.float32)))

    def scaled(self, picture: Picture) -> Picture:
        """Of a picture of any size that stands for the panorama."""
        scale = np.divide(picture.shape, self.sphere.shape)
        rows, columns = ((axis * factor).astype(int) for axis, factor in zip(self.nearest, scale, strict=True))
        return replace(picture, data=picture.data[rows, columns])
