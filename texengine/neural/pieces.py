"""Dividing a canvas into the pieces that are optimised at once, and choosing what each one learns from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..errors import TexengineError
from ..imaging import Array
from ..imaging.excerpt import excerpt
from ..imaging.regions import Box
from ..imaging.scene import Scene
from ..recipes import LARGEST_WHOLE, LOSSES, Recipe

PIECE = 544  # the largest side of a piece, which bounds memory
MARGIN = 24  # pinned context around a piece, and the overlap between pieces
LONG_MARGIN = 128  # the context of a long-range loss: Berger and Memisevic's longest shift


@dataclass(frozen=True)
class Piece:
    window: Box  # on the canvas, whose edges it runs over if they wrap
    hole: Array  # the window's pixels that may move

    def cut_from(self, scene: Scene) -> Scene:
        index = self.window.wrapped(scene.hole.shape)
        return replace(
            scene,
            canvas=scene.canvas[index],
            hole=self.hole,
            blank=None if scene.blank is None else scene.blank[index],
            guides=tuple(guide[index] for guide in scene.guides),
            wrap=scene.wrap and self.window.shape == scene.hole.shape,
        )

    def paste_into(self, canvas: Array, pixels: Array) -> Array:
        rows, columns = (np.broadcast_to(axis, self.hole.shape) for axis in self.window.wrapped(canvas.shape))
        canvas[rows[self.hole], columns[self.hole]] = pixels[self.hole]
        return canvas

    def source(self, scene: Scene, recipe: Recipe) -> Box:
        """All of the exemplar, or for a local recipe the part that is most like what the piece's hole holds."""
        if not recipe.local:
            return Box(0, 0, *scene.sample.shape)
        box = excerpt(scene.exemplar, scene.sample, recipe.local_side, (self.cut_from(scene).canvas, self.hole))
        return _in_step(box, self.window.moved(*scene.origin or (0, 0)))


def divide(scene: Scene, recipe: Recipe) -> list[Piece]:
    """A loss that relates distant pixels must see them together, so its canvas stays in one piece."""
    if recipe.in_one_piece:
        window = _whole_window(scene, recipe)
        return [Piece(window, scene.hole[window.slices])]
    if scene.wrap and max(scene.hole.shape) <= PIECE:
        return [Piece(Box(0, 0, *scene.hole.shape), scene.hole)]
    return list(_overlapping_pieces(scene))


def check_size(scene: Scene, recipe: Recipe) -> None:
    """To be called with the finest scale, before time is spent on the coarser ones."""
    if not recipe.in_one_piece:
        return
    height, width = _whole_window(scene, recipe).shape
    limits = {f"The loss {loss}": LOSSES[loss].largest for loss in recipe.long_range_losses}
    for who, side in (limits or {"This method": LARGEST_WHOLE}).items():
        if height * width > side**2:
            raise TexengineError(
                f"{who} must see all {width}x{height} pixels at once, and can see at most {side}x{side}; "
                "make a smaller area, or use the default method and its own losses."
            )


def _whole_window(scene: Scene, recipe: Recipe) -> Box:
    if recipe.whole_canvas:
        return Box(0, 0, *scene.hole.shape)
    return Box.around(scene.hole).grown(LONG_MARGIN).within(scene.hole.shape)


def _overlapping_pieces(scene: Scene) -> Iterator[Piece]:
    """Later ones rework the edges of earlier ones."""
    for part in Box.around(scene.hole).divided((PIECE, PIECE), overlap=MARGIN):
        if scene.hole[part.slices].any():
            core = Box.around(scene.hole[part.slices]).moved(part.top, part.left)
            window = core.grown(MARGIN) if scene.wrap else core.grown(MARGIN).within(scene.hole.shape)
            hole = np.zeros(window.shape, bool)
            hole[core.inside(window).slices] = scene.hole[core.slices]
            yield Piece(window, hole)


def _in_step(box: Box, window: Box) -> Box:
    """`box`, trimmed to pool on the grid of `window`: out of step, the same tiles or bricks give other features."""
    if min(box.shape) < 64:
        return box
    return box._replace(top=box.top + (window.top - box.top) % 8, left=box.left + (window.left - box.left) % 8)
