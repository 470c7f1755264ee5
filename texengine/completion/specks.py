"""Filling dust: each speck is one patch, shifted from close by. That needs no descriptors, layout or seams.

Every shift is tried at once, through FFTs. The cost is that of `patch_cost.py`, on plain colours:

    (flatness * (ssd - OFFSET_DISCOUNT * overlap * offset²) + FLOOR) / overlap^OVERLAP_POWER * distance * jitter
"""

import numpy as np
from scipy import fft

from ..imaging import Array
from ..imaging.morphology import dilate
from ..imaging.regions import Box
from ..imaging.warp import shift
from ..masks.components import label_components
from ..plans.scene import Scene
from ..plans.source_map import SourceMap
from .patch_cost import FLOOR, JITTER, LEAST_OVERLAP, OFFSET_DISCOUNT, OVERLAP_POWER, distance_factor, flatness_factor

LONGEST = 16  # pixels along a speck's box; a larger one comes out better from several patches
RINGS = (2, 4, 8)  # pixels around it; each ring that holds a pixel adds 1 to its weight
INSIDE_WEIGHT = 0.1  # the speck is expected to have the rings' mean colour, or a blemish in a clean ring would fit
REACH = 40  # pixels: the longest shift
SPACING = 12  # pixels, as the unit of distance


def fill_specks(scene: Scene, rng: np.random.Generator) -> SourceMap | None:
    """None, unless the hole is all specks and each has a source in its own picture.

    Only a photograph will do. In heights and normals, one patch would leave a crease where the slopes differ.
    """
    if scene.exemplar is not scene.canvas or scene.guide is not None or not scene.content.is_light:
        return None
    labels = label_components(scene.hole)[0] - 1
    specks, known, shifts = list(Box.of_labels(labels)), scene.known, []
    if any(max(box.shape) > LONGEST for _, box in specks):
        return None
    for label, box in specks:
        window = box.grown(max(RINGS)).within(labels.shape)
        if (found := _best_shift(scene, window, labels[window.slices] == label, known[window.slices], rng)) is None:
            return None
        shifts.append(found)
    return SourceMap(labels, shift(np.array(shifts)))


def _best_shift(scene: Scene, window: Box, speck: Array, known: Array, rng: np.random.Generator) -> Array | None:
    weight = sum(dilate(speck, ring) for ring in RINGS) * known.astype(np.float32)
    if not weight.any():
        return None
    colours = np.moveaxis(scene.canvas[window.slices], -1, 0)
    mean = (colours * weight).sum((1, 2), keepdims=True) / weight.sum()
    colours = (colours - mean) * known
    weight += np.float32(INSIDE_WEIGHT) * speck
    weight /= weight.sum()

    area = window.grown(REACH).within(scene.hole.shape)
    sample = scene.sample[area.slices]
    source = (np.moveaxis(scene.exemplar[area.slices], -1, 0) - mean) * sample
    size = [fft.next_fast_len(side, real=True) for side in area.shape]
    energy = np.square(colours).sum(0)
    kernels = np.stack([*(colours * weight), energy * weight, weight, dilate(speck, 1)])
    *of_colours, of_energy, of_weight, of_speck = fft.rfft2(kernels, size).conj()
    *channels, energies, in_sample = fft.rfft2(np.stack([*source, np.square(source).sum(0), sample]), size)
    products = [
        of_energy * in_sample - 2 * sum(map(np.multiply, of_colours, channels)),
        of_weight * energies,
        of_weight * sum(channels),
        of_weight * in_sample,
        of_speck * in_sample,
    ]
    rows, columns = np.subtract(area.shape, window.shape) + 1
    other_terms, source_energy, source_sum, overlap, covered = fft.irfft2(np.stack(products), size)[:, :rows, :columns]

    overlap = np.maximum(overlap, LEAST_OVERLAP)
    square_offset = np.square(source_sum / overlap) / 3  # along the grey axis
    error = (other_terms + source_energy - OFFSET_DISCOUNT * overlap * square_offset).clip(0)
    error *= flatness_factor((energy * weight).sum(), (source_energy / overlap - square_offset).clip(0))
    down, across = (
        np.arange(count, dtype=np.float32) - corner
        for count, corner in zip((rows, columns), window.inside(area)[:2], strict=True)
    )
    costs = (error + FLOOR) / overlap**OVERLAP_POWER * distance_factor(down[:, None], across, SPACING)
    costs *= 1 + JITTER * rng.random(costs.shape, np.float32)
    costs[covered < kernels[-1].sum() - 0.5] = np.inf
    row, column = divmod(int(costs.argmin()), columns)
    return np.array([down[row], across[column]]) if np.isfinite(costs[row, column]) else None
