"""Pictures in a few distinct colours, such as pixel art, line art and dithering, which any blending would spoil."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..imaging import Array
from ..imaging.blur import masked_gaussian
from ..picture.picture import Picture
from ..plans.fill_compositor import composite_fill
from ..plans.scene import Scene
from ..plans.source_map import SourceMap

LOOKED_AT = 20_000  # pixels
MOST_COLOURS = 256
FEW_COLOURS = 16  # up to this many, an artist chose each, so none is exchanged for another
LEAST_USE = 8  # pixels for each colour, on average; a tiny photograph also has few colours
LEAST_STEP = 6 / 255  # between a colour and its nearest; a clear sky has few colours too, but closer ones
DITHERED = 0.08  # the share of pixels that differ from their neighbour, above which a picture is dithered
DITHER_BLUR = 1.5  # pixels, over which its dots merge into their shade
EVEN_SCATTER = (0.5698403, 0.7548777)  # the R2 sequence, which dithers without clumps
LEAST_EDGES = 8  # along each side, to be sure of a grid


def is_pixel_art(rgb: Array, valid: Array) -> bool:
    step = int(np.sqrt(np.count_nonzero(valid) / LOOKED_AT)) + 1
    some = rgb[:: 4 * step, :: 4 * step][valid[:: 4 * step, :: 4 * step]]
    if len(_distinct(some)) > MOST_COLOURS:  # most photographs end here
        return False
    colours = rgb[::step, ::step][valid[::step, ::step]]
    palette = colours[_distinct(colours)]
    if not 1 < len(palette) <= min(MOST_COLOURS, len(colours) / LEAST_USE):
        return False
    steps = np.abs(palette[:, None] - palette).max(-1) + np.eye(len(palette))
    return bool(np.median(steps.min(1)) >= LEAST_STEP)


def can_be_blended(picture: Picture, valid: Array) -> bool:
    return picture.palette is None and not is_pixel_art(picture.rgb(), valid)


@dataclass(frozen=True)
class PixelArtFill:
    """Compositing a hole by copying pixels, with no blending."""

    scene: Scene
    source_map: SourceMap
    canvas: Picture  # the scene's canvas and exemplar, in the picture's own channels
    exemplar: Picture
    own: Array  # the part of the scene's hole that is wanted

    def pixels(self, *, shade: bool) -> Array:
        """(N, C). With `shade`, colours may be exchanged for others of the palette, to meet the rim's shading."""
        grid = Grid.of(self.scene.canvas, self.scene.known)
        centres = grid.centres(np.argwhere(self.own))
        pixels = self.exemplar.data[self.source_map.sources(centres, self.scene.sample)]
        if grid.pitch > 1:
            return self._with_clipped_blocks_kept(pixels, centres, grid)
        return self._shaded(pixels) if shade else pixels

    def _with_clipped_blocks_kept(self, pixels: Array, centres: Array, grid: "Grid") -> Array:
        """An enlarged pixel that is partly outside the hole keeps its colour."""
        first = -(grid.pitch // 2)
        last = first + grid.pitch - 1
        for corner in ((first, first), (first, last), (last, first), (last, last)):
            at = tuple((centres + corner).clip(0, np.subtract(self.own.shape, 1)).T)
            pixels = np.where(self.scene.known[at][:, None], self.canvas.data[at], pixels)
        return pixels

    def _shaded(self, pixels: Array) -> Array:
        """For a photograph in a small palette: each pixel moves by what blending would add to a blurred copy."""
        scene, places = self.scene, np.argwhere(self.own)
        swatches = self.exemplar.data[scene.sample][_distinct(scene.exemplar[scene.sample])]
        if len(swatches) <= FEW_COLOURS:
            return pixels
        canvas = masked_gaussian(scene.canvas, scene.known, DITHER_BLUR)
        exemplar = masked_gaussian(scene.exemplar, scene.sample, DITHER_BLUR)
        blended = composite_fill(self.source_map, replace(scene, canvas=canvas, exemplar=exemplar))[self.own]
        drift = blended - exemplar[self.source_map.sources(places, scene.sample)]
        colours, palette = (replace(self.canvas, data=part[None]).rgb()[0] for part in (pixels, swatches))
        is_dithered = _is_dithered(scene.exemplar, scene.sample)
        changed, chosen = _recoloured(colours, drift, palette, places if is_dithered else None)
        if is_dithered:  # a dot at the palette's end can go no further, so its error is spread over its neighbours
            moves, errors = np.zeros_like(drift), np.zeros_like(scene.canvas)
            moves[changed] = palette[chosen] - colours[changed]
            errors[self.own] = drift - moves
            drift += masked_gaussian(errors, self.own, DITHER_BLUR)[self.own]
            changed, chosen = _recoloured(colours, drift, palette, places)
        pixels[changed] = swatches[chosen]
        return pixels


def _is_dithered(rgb: Array, valid: Array) -> bool:
    return bool(_edges(rgb, valid).sum() > DITHERED * valid.sum())


def _distinct(colours: Array) -> Array:
    """The index of one of each of the `colours` (N, 3)."""
    red, green, blue = np.rint(colours.T * 65_535).astype(np.int64)
    return np.unique(red * 2**32 + green * 2**16 + blue, return_index=True)[1]


def _recoloured(colours: Array, drift: Array, palette: Array, places: Array | None) -> tuple[Array, Array]:
    """Which of the `colours` (N, 3) to change so that each moves by its `drift`, and to which of the `palette`.

    Given their `places`, a drift of less than a step changes that share of the pixels, as dithering does.
    """
    from scipy.spatial import KDTree

    tree, size = KDTree(palette), np.linalg.norm(drift, axis=1, keepdims=True) + 1e-9
    step = tree.query(colours, 2)[0][:, 1:]
    chosen = tree.query(colours + drift * np.maximum(1, step / size))[1]
    move = palette[chosen] - colours
    share = (move * drift).sum(1) / (np.square(move).sum(1) + 1e-9)
    changed = share > (0.5 if places is None else places @ EVEN_SCATTER % 1)
    return changed, chosen[changed]


def _edges(rgb: Array, known: Array) -> Array:
    """(H, W - 1): where a known pixel differs from the known one on its right."""
    return (rgb[:, 1:] != rgb[:, :-1]).any(-1) & known[:, 1:] & known[:, :-1]


class Grid(NamedTuple):
    """The blocks of pixel art that has been enlarged."""

    pitch: int = 1
    phase: tuple[int, int] = (0, 0)

    @classmethod
    def of(cls, rgb: Array, known: Array) -> "Grid":
        rows = np.flatnonzero(_edges(rgb.swapaxes(0, 1), known.T).any(0)) + 1
        columns = np.flatnonzero(_edges(rgb, known).any(0)) + 1
        if min(len(rows), len(columns)) < LEAST_EDGES:
            return cls()
        pitch = int(np.gcd.reduce(np.concatenate([np.diff(rows), np.diff(columns)])))
        return cls(pitch, (int(rows[0]) % pitch, int(columns[0]) % pitch))

    def centres(self, places: Array) -> Array:
        """(N, 2): the middle pixel of each place's block."""
        return places - (places - self.phase) % self.pitch + self.pitch // 2
