"""The scale at which a fill is planned. Every hole is about as thick there, so planning costs much the same for any.

A cell is the block of full-size pixels that becomes one pixel at this scale.
"""

import numpy as np

from ..imaging import Array
from ..imaging.morphology import thickness
from ..imaging.pyramid import block_average, block_mean
from ..imaging.regions import Box
from ..plans.scene import Boundary, Scene

THICKNESS = 130  # cells; at 40, lattices are lost
AREA, DRAFT_AREA = 80_000, 35_000  # the most cells that a hole should cover
LARGEST_AREA = 1_000_000  # and the most that it may, for the memory of the Poisson solver
THIN = 24  # pixels; a web of scratches this thin is not helped by shrinking, whatever its area
SMALLEST_SAMPLE = 48  # cells along its side, so that a small exemplar keeps its features
SCRATCH_THICKNESS = 14  # cells
SPECK_AREA = 1200  # pixels


def hole_thickness(hole: Array) -> int:
    return thickness(np.pad(hole[Box.around(hole).slices], 1))


def working_cell_side(scene: Scene, full_thickness: int, area: float = AREA) -> int:
    """The side of a cell, for a hole that is `full_thickness` pixels thick."""
    cell_side = round(full_thickness / THICKNESS)
    if full_thickness > THIN:
        cell_side = max(cell_side, int(np.ceil(np.sqrt(scene.hole.sum() / area))))
    cell_side = min(cell_side, int(np.sqrt(scene.sample.sum()) / SMALLEST_SAMPLE))
    return max(cell_side, int(np.ceil(np.sqrt(scene.hole.sum() / LARGEST_AREA))))


def is_scratch_or_speck(scene: Scene, full_thickness: int) -> bool:
    """Such a hole has no layout, and nothing for candidates to disagree on."""
    is_speck = scene.hole.sum() < SPECK_AREA
    return bool(is_speck or full_thickness < SCRATCH_THICKNESS * working_cell_side(scene, full_thickness))


def shrink_to_cells(scene: Scene, cell_side: int) -> Scene:
    if cell_side == 1:
        return scene
    canvas, known_share = block_average(scene.canvas, scene.known, cell_side)
    exemplar, sample_share = canvas, known_share
    if scene.exemplar is not scene.canvas or not np.array_equal(scene.sample, scene.known):
        exemplar, sample_share = block_average(scene.exemplar, scene.sample, cell_side)
    overlays = {
        name: np.dstack(block_average(each[..., :3], each[..., 3], cell_side)) for name, each in scene.overlays.items()
    }
    origin = scene.boundary.origin and (scene.boundary.origin[0] // cell_side, scene.boundary.origin[1] // cell_side)
    hole = block_mean(scene.hole, cell_side) > 0
    sample = sample_share >= 0.9 * sample_share.max()
    return Scene(canvas, hole, exemplar, sample, boundary=Boundary(known_share == 0, origin), overlays=overlays)
