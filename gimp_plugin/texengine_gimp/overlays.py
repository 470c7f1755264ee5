"""What is drawn over the preview: an outline, the fill's sources, and strokes.

GIMP's Python may have neither NumPy nor Cairo, so a mask is bytes: 0 or 255 for each pixel of the window.
"""

from __future__ import annotations

import collections
import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import texengine_loops as loops
from gi.repository import GdkPixbuf

from .pixbufs import Pixbuf, pixbuf
from .pixels import Box
from .retouching import Stroke, Strokes

Colour = tuple[int, int, int, int]
Mask = tuple[Box, Pixbuf]
OUTLINE, MARKED, SOURCES = (255, 230, 0, 255), (255, 0, 128, 110), (0, 255, 90, 100)
PAINTS = {"avoid": (255, 40, 40, 120), "source": (0, 255, 200, 110), "redo": (0, 160, 255, 120), "brush": MARKED}


@dataclass(frozen=True)
class Projection:
    """From a picture's pixels to the window's."""

    window: Box
    scale: float
    left: float  # where the picture's corner is in the window
    top: float

    def to_window(self, column: float, row: float) -> tuple[float, float]:
        return self.left + column * self.scale, self.top + row * self.scale

    def from_window(self, x: float, y: float) -> tuple[float, float]:
        return (x - self.left) / self.scale, (y - self.top) / self.scale

    def covered(self, box: Box) -> Box:
        """The part of the window that this box of the picture is in."""
        (left, top), (right, bottom) = self.to_window(box.left, box.top), self.to_window(box.right, box.bottom)
        return Box(*map(round, (top, left, bottom, right))).overlap(self.window)

    def cut_to(self, part: Box) -> Projection:
        """Onto only this part of the window."""
        return Projection(part.at_origin(), self.scale, self.left - part.left, self.top - part.top)


@dataclass(frozen=True)
class Overlays:
    outline: Mask | None = None
    marked: Mask | None = None
    sources: Mask | None = None
    strokes: Strokes = Strokes()
    marking: tuple[Stroke, ...] = ()
    frame: Box | None = None  # of the picture

    def draw(self, screen: Pixbuf, projection: Projection) -> None:
        window = projection.window
        place = 0, 0, window.width, window.height, 0, 0
        _sheet(self, projection).composite(screen, *place, 1, 1, GdkPixbuf.InterpType.NEAREST, 255)


@functools.lru_cache(maxsize=1)  # the pointer's every move draws it again
def _sheet(overlays: Overlays, projection: Projection) -> Pixbuf:
    window, strokes = projection.window, overlays.strokes
    sheet = blank(window)
    for area, colour in ((overlays.sources, SOURCES), (overlays.marked, MARKED)):
        if area:
            tint(sheet, window, project_mask(area[1], area[0], projection), colour)
    redos = [redo.stroke for redo in strokes.redos]
    for name, paint in {
        "avoid": strokes.avoid,
        "source": strokes.source,
        "redo": redos,
        "brush": overlays.marking,
    }.items():
        if paint:
            tint(sheet, window, rasterise(paint, projection, overlays.frame), PAINTS[name])
    if area := overlays.outline:
        tint(sheet, window, outline(project_mask(area[1], area[0], projection), window), OUTLINE)
    return sheet


def project_mask(mask: Pixbuf, box: Box, projection: Projection) -> bytes:
    """The window's mask for a mask that lies in this box of the picture."""
    screen, part = blank(projection.window), projection.covered(box)
    if part.area:
        place, scale = (part.left, part.top, part.width, part.height), (projection.scale,) * 2
        mask.scale(screen, *place, *projection.to_window(box.left, box.top), *scale, GdkPixbuf.InterpType.NEAREST)
    return bytes(screen.get_pixels()[0::4])


def outline(mask: bytes, window: Box) -> bytes:
    """The pixels just outside the mask, so that none of the fill is hidden.

    The mask is read as one long integer, with a byte for each pixel, so that a shift moves all pixels at once.
    """
    inside = int.from_bytes(mask, "big")
    pixel, row = 8, 8 * window.width  # in bits
    whole_window = (1 << 8 * window.area) - 1
    but_first_column = int.from_bytes((b"\0" + b"\xff" * (window.width - 1)) * window.height, "big")
    right, left = (inside >> pixel) & but_first_column, (inside & but_first_column) << pixel
    below, above = inside >> row, (inside << row) & whole_window
    grown = right | left | below | above
    return (grown & ~inside).to_bytes(window.area, "big")


def rasterise(strokes: Sequence[Stroke], projection: Projection, frame: Box | None = None) -> bytes:
    """Given the picture's `frame`, loops are filled, as the engine fills them."""
    window = projection.window
    mask = bytearray(window.area)
    for loop in _loops_in(tuple(strokes), frame) if frame else ():
        _paint_polygon(mask, window, [projection.to_window(*each) for each in loop])
    for stroke in strokes:
        radius, points = stroke.radius * projection.scale, [projection.to_window(*each) for each in stroke.points]
        for (x, y), (next_x, next_y) in zip(points, [*points[1:], points[-1]], strict=True):
            steps = math.ceil(math.hypot(next_x - x, next_y - y) / max(1, radius / 3)) or 1
            for step in range(steps):
                _paint_disc(mask, window, x + (next_x - x) * step / steps, y + (next_y - y) * step / steps, radius)
    return bytes(mask)


@functools.lru_cache(maxsize=8)
def _loops_in(strokes: tuple[Stroke, ...], frame: Box) -> list[list[tuple[float, float]]]:
    brushed = [loops.BrushStroke(*stroke) for stroke in strokes]
    return [loop for closed in loops.loops_in(brushed, frame.width, frame.height) for loop in closed]


def _paint_polygon(mask: bytearray, window: Box, corners: Sequence[tuple[float, float]]) -> None:
    crossings = collections.defaultdict(list)  # of its sides with the middle of each row
    for (x, y), (next_x, next_y) in itertools.pairwise([*corners, corners[0]]):
        for row in range(max(0, round(min(y, next_y))), min(window.height, round(max(y, next_y)))):
            crossings[row].append(x + (next_x - x) * min(max((row + 0.5 - y) / (next_y - y), 0), 1))
    for row, columns in crossings.items():
        columns.sort()
        for left, right in zip(columns[::2], columns[1::2], strict=True):
            _paint_run(mask, window, row, left, right)


def _paint_disc(mask: bytearray, window: Box, x: float, y: float, radius: float) -> None:
    for row in range(max(0, math.ceil(y - radius)), min(window.height, math.floor(y + radius) + 1)):
        half = math.sqrt(max(0, radius**2 - (row - y) ** 2))
        _paint_run(mask, window, row, x - half, x + half)


def _paint_run(mask: bytearray, window: Box, row: int, start: float, end: float) -> None:
    left, right = max(0, round(start)), min(window.width, round(end))
    if left < right:
        mask[row * window.width + left : row * window.width + right] = b"\xff" * (right - left)


def tint(screen: Pixbuf, box: Box, mask: bytes, colour: Colour) -> None:
    """The mask is of this box of the window."""
    pixels = bytearray(bytes(colour) * box.area)
    pixels[3::4] = mask
    place = box.left, box.top, box.width, box.height, box.left, box.top
    pixbuf(bytes(pixels), box).composite(screen, *place, 1, 1, GdkPixbuf.InterpType.NEAREST, colour[3])


def blank(window: Box) -> Pixbuf:
    screen = GdkPixbuf.Pixbuf.new(GdkPixbuf.Colorspace.RGB, True, 8, window.width, window.height)
    screen.fill(0)
    return screen
