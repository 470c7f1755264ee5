"""Compositing a fill along its source map, in any channels, with seams that do not show.

Patches supply gradients and not colours (Pérez et al. 2003, doi:10.1145/882262.882269). At the size of the map's cells,
these are integrated over the whole hole at once. Detail that is finer than a cell is copied from the exemplar at full
size, which keeps its grain.
"""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.blur import masked_gaussian
from ..imaging.membrane import membrane
from ..imaging.morphology import dilate
from ..imaging.pyramid import block_average, block_mean, enlarge
from ..imaging.regions import Box
from ..imaging.warp import jacobian, shift, warp
from .gradients import Gradients
from .scene import Content, Scene
from .shading import continue_shading
from .source_map import SourceMap

MARGIN = 3  # cells drawn around each patch
FEATHER = 0.6  # cells over which one patch's grain gives way to the next
MEASURED_BORDER = 6  # times a photograph's: in a height or a normal, a step is worse than a slope
STRONGEST_FRINGE = 0.2
TOE, SLOPE = 0.02, 1.3  # of the curve on which light is blended; its slope is 1 near mid-grey


def composite_fill(
    source_map: SourceMap, scene: Scene, checkpoint: Callable[[float], None] = lambda done: None
) -> Array:
    """The scene's canvas with its hole drawn. Canvas and exemplar may have any channels, the same in both."""
    if source_map.foreign is not None:
        scene = scene.without(source_map.foreign)
    cell_side, labels = source_map.cell_side, source_map.labels
    frame = Box.around(block_mean(scene.hole, cell_side) > 0).grown(MARGIN).within(labels.shape)
    area = frame.scaled(cell_side)
    canvas, hole, known = (area.cut_from(plane) for plane in (scene.canvas, scene.hole, scene.known))
    canvas = _on_curve(canvas, scene.content)
    gradients, grain = Gradients(labels[frame.slices], canvas.shape[2]), _Grain(canvas.shape, cell_side)
    rim, extremes = _Rim(canvas, hole, known, cell_side), _extremes(canvas, known)

    for label, bounds in Box.of_labels(labels[frame.slices]):
        box = bounds.grown(MARGIN).within(frame.shape)
        checkpoint(0.8 * label / len(source_map.transforms))
        place = box.moved(frame.top, frame.left).scaled(cell_side)
        pixels, drawn = warp(scene.exemplar, scene.sample, source_map.transforms[label], place)
        if scene.content.reorient:
            middle = shift(np.add(place[:2], place[2:]) / 2)
            pixels = scene.content.reorient(pixels, jacobian(source_map.transforms[label] @ middle))
        pixels = _on_curve(pixels, scene.content)
        cells, share = block_average(pixels, drawn, cell_side)
        own = labels[frame.slices][box.slices] == label
        extremes += _extremes(pixels, drawn)
        gradients.add(box, cells, share > 0.5, own)
        if cell_side > 1:
            grain.add(box, pixels - enlarge(membrane(cells, share > 0), cell_side), drawn, own)
        else:  # in larger cells, fringes are part of the grain
            rim.add(box, cells, drawn, own)

    if (gradients.drawn & rim.hole).any() or rim.known.any():
        border = source_map.border * (1 if scene.content.is_light else MEASURED_BORDER)
        result = gradients.integrated(rim.colours - rim.fringe, rim.hole, rim.known, border)
    else:
        result = np.full_like(rim.colours, _on_curve(scene.exemplar[scene.sample].mean(0), scene.content))
    if cell_side > 1:
        checkpoint(0.9)
        result = enlarge(membrane(result, rim.hole | rim.known), cell_side) + grain.blended()
    result += _rim_correction(canvas - result, hole, known, cell_side)
    if extremes:  # integration may overshoot the colours that went in
        result = result.clip(np.min(extremes, axis=0), np.max(extremes, axis=0))
    whole, inside = scene.canvas.copy(), area.within(scene.hole.shape)
    whole[inside.slices][hole[inside.inside(area).slices]] = _off_curve(result[hole], scene.content)
    if scene.content.is_light:
        continue_shading(whole, scene.hole, scene.known)
    for stroke in source_map.strokes:
        stroke.draw(whole, scene.canvas, scene.hole)
    return whole


def _on_curve(pixels: Array, content: Content) -> Array:
    """Light is blended as its root. A patch that is made brighter then keeps its shadows black."""
    if not content.is_light:
        return pixels
    colours = np.copysign(np.sqrt(np.abs(pixels[..., :3]) + TOE) - TOE**0.5, pixels[..., :3]) * SLOPE
    return np.concatenate([colours, pixels[..., 3:]], axis=-1)


def _off_curve(pixels: Array, content: Content) -> Array:
    if not content.is_light:
        return pixels
    colours = np.copysign(np.square(np.abs(pixels[..., :3]) / SLOPE + TOE**0.5) - TOE, pixels[..., :3])
    return np.concatenate([colours, pixels[..., 3:]], axis=-1)


def _extremes(pixels: Array, counted: Array) -> list[Array]:
    """Each channel's least and greatest value, if any pixel is counted."""
    if not counted.any():
        return []
    planes = [plane[counted] for plane in np.moveaxis(pixels, -1, 0)]
    return [np.array([plane.min() for plane in planes]), np.array([plane.max() for plane in planes])]


class _Rim:
    """The cells around the hole, and the fringe of colour by which the nearest of them differ from the patches.

    JPEG and lenses leave such fringes along edges. One that runs along the rim would be spread over the whole hole as
    a tint, so the hole is joined to the rim without it.
    """

    def __init__(self, canvas: Array, hole: Array, known: Array, cell_side: int) -> None:
        self.colours, share = block_average(canvas, known, cell_side)
        self.hole = block_mean(hole, cell_side) > 0
        self.known = (share > 0) & ~self.hole
        self.fringe = np.zeros_like(self.colours)

    def add(self, box: Box, cells: Array, drawn: Array, own: Array) -> None:
        residual = (self.colours[box.slices] - cells)[..., :3]
        shared = self.known[box.slices] & drawn & (np.abs(residual).max(2) < STRONGEST_FRINGE)
        touching = shared & dilate(own, 1)
        if touching.any():
            fine = (residual - masked_gaussian(residual, shared, MARGIN))[touching]
            self.fringe[box.slices][touching, :3] = fine - fine.mean(1, keepdims=True)  # brightness is joined exactly


class _Grain:
    """The detail that is finer than a cell."""

    def __init__(self, shape: tuple[int, ...], cell_side: int) -> None:
        self.cell_side = cell_side
        self.total, self.weight = np.zeros(shape, np.float32), np.zeros(shape[:2], np.float32)

    def add(self, box: Box, detail: Array, drawn: Array, own: Array) -> None:
        near = ndimage.gaussian_filter(own.astype(np.float32), FEATHER) ** 2 + 1e-3 * dilate(own, MARGIN - 1)
        weight = enlarge(near[..., None], self.cell_side)[..., 0].clip(0) * drawn
        self.total[box.scaled(self.cell_side).slices] += detail * weight[..., None]
        self.weight[box.scaled(self.cell_side).slices] += weight

    def blended(self) -> Array:
        self.total /= np.maximum(self.weight, 1e-4)[..., None]
        return self.total


def _rim_correction(residual: Array, hole: Array, known: Array, cell_side: int) -> Array:
    """What is left of the step at the hole's rim, faded out within two cells."""
    beyond = hole & ~dilate(~hole, 2 * cell_side)
    return membrane(residual * known[..., None], known | beyond) if known.any() else np.zeros_like(residual)
