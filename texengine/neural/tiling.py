"""Dividing a canvas into overlapping tiles that are optimised one at a time, which bounds memory.

A tile here is a part of the work. It is not the seamless result that `texengine.tile` makes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from ..errors import TexengineError
from ..imaging import Array
from ..imaging.excerpt import excerpt
from ..imaging.regions import NO_WRAP, Box
from ..plans.scene import Scene
from ..recipes import LARGEST_UNTILED_SIDE, LOSSES, Recipe

TILE_SIDE = 544  # pixels, at most, without the margin
MARGIN = 24  # pixels by which a tile reaches into its neighbours
LONG_RANGE_MARGIN = 128  # pixels around the hole that a long-range loss sees: Berger and Memisevic's longest shift
POOLING_STRIDE = 8  # of VGG-19's fourth block
SHORTEST_TO_ALIGN = 64  # pixels; a smaller part of the exemplar is too small to trim


@dataclass(frozen=True)
class Tile:
    window: Box  # on the canvas; it runs over edges that wrap
    hole: Array  # the window's pixels that may move
    opacity: Array | float = 1.0  # of its result, over that of the tiles before it

    def cut_from(self, scene: Scene) -> Scene:
        index = self.window.wrapped(scene.hole.shape)
        blank, is_whole = scene.boundary.blank, self.window.shape == scene.hole.shape
        boundary = replace(
            scene.boundary,
            blank=None if blank is None else blank[index],
            wrap=scene.boundary.wrap if is_whole else NO_WRAP,
        )
        cut = replace(scene, canvas=scene.canvas[index], hole=self.hole, boundary=boundary)
        return cut.with_loss_targets(*(target[index] for target in scene.start.loss_targets))

    def paste_into(self, canvas: Array, beneath: Array, pixels: Array) -> Array:
        """`beneath` is what the window held before, so that a preview may be pasted any number of times."""
        rows, columns = (np.broadcast_to(axis, self.hole.shape) for axis in self.window.wrapped(canvas.shape))
        blended = pixels + np.atleast_3d(1 - self.opacity) * (beneath - pixels)
        canvas[rows[self.hole], columns[self.hole]] = blended[self.hole]
        return canvas

    def exemplar_box(self, cut: Scene, recipe: Recipe) -> Box:
        """All of the exemplar, or for a local recipe the part that is most like what the tile's hole holds."""
        if not recipe.local:
            return Box(0, 0, *cut.sample.shape)
        box = excerpt(cut.exemplar, cut.sample, recipe.local_side, (cut.canvas, cut.hole))
        return _align_pooling_grid(box, self.window.moved(*cut.boundary.origin or (0, 0)))


def divide_into_tiles(scene: Scene, recipe: Recipe) -> list[Tile]:
    """A loss that relates distant pixels must see them together, so its canvas is a single tile."""
    if recipe.needs_single_tile:
        window = _single_window(scene, recipe)
        return [Tile(window, scene.hole[window.slices])]
    if scene.wraps and max(scene.hole.shape) <= TILE_SIDE:
        return [Tile(Box(0, 0, *scene.hole.shape), scene.hole)]
    return list(_overlapping_tiles(scene))


def check_size(scene: Scene, recipe: Recipe) -> None:
    """Refuse a single tile that is too large. Call it on the finest scale, before time is spent on the coarser ones."""
    if not recipe.needs_single_tile:
        return
    height, width = _single_window(scene, recipe).shape
    limits = {f"The loss {loss}": LOSSES[loss].largest_side for loss in recipe.long_range_losses}
    for subject, side in (limits or {"This method": LARGEST_UNTILED_SIDE}).items():
        if height * width > side**2:
            raise TexengineError(
                f"{subject} must see all {width}x{height} pixels at once, and can see at most {side}x{side}; "
                "make a smaller area, or use the default method and its own losses."
            )


def largest_tile_area(scene: Scene, recipe: Recipe) -> int:
    if recipe.needs_single_tile:
        return _single_window(scene, recipe).area
    return max(part.area for part in Box.around(scene.hole).divided((TILE_SIDE, TILE_SIDE)))


def _single_window(scene: Scene, recipe: Recipe) -> Box:
    if recipe.whole_canvas:
        return Box(0, 0, *scene.hole.shape)
    return Box.around(scene.hole).grown(LONG_RANGE_MARGIN).within(scene.hole.shape)


def _overlapping_tiles(scene: Scene) -> Iterator[Tile]:
    """Each tile is a core and a margin. The hole is optimised in both, and neighbours are cross-faded where cores meet.

    Neighbours begin with the same pixels there, so their results are alike. Pinning the margin, or starting from the
    neighbour's result, would raise the contrast along the join.
    """
    height, width = shape = scene.hole.shape
    largest, margin = (TILE_SIDE, TILE_SIDE), MARGIN
    if scene.wraps:  # no window may wrap so far that it overlaps itself
        largest = (min(TILE_SIDE, ceil(height / 2)), min(TILE_SIDE, ceil(width / 2)))
        margin = min(MARGIN, min(shape) // 4)
    total_weight = np.zeros(shape, np.float32)
    for part in Box.around(scene.hole).divided(largest):
        if not scene.hole[part.slices].any():
            continue
        core = Box.around(scene.hole[part.slices]).moved(part.top, part.left)
        padded = core.grown(margin)
        window = padded if scene.wraps else padded.within(shape)
        index = window.wrapped(shape)
        weight = np.outer(*(_ramp(side, margin) for side in padded.shape))[window.inside(padded).slices]
        total_weight[index] += weight
        yield Tile(window, scene.hole[index], weight / total_weight[index])


def _ramp(side: int, margin: int) -> Array:
    """Cross-fade weights: 1/2 at the core's edge, and about 0 in the margin's outer half, which the padding spoils."""
    to_edge = np.minimum(np.arange(side), np.arange(side)[::-1]) + 0.5
    return (to_edge / max(1, margin) - 0.5).clip(1e-4, 1).astype(np.float32)


def _align_pooling_grid(box: Box, window: Box) -> Box:
    """Trim `box` so that it is pooled on the grid of `window`. On another grid, the same bricks give other features."""
    if min(box.shape) < SHORTEST_TO_ALIGN:
        return box
    return box._replace(
        top=box.top + (window.top - box.top) % POOLING_STRIDE,
        left=box.left + (window.left - box.left) % POOLING_STRIDE,
    )
