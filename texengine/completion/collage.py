"""A quick rendering of a fill, good enough for the critic to judge it by.

Like the compositor, it Poisson-blends the patches' colours in cells and copies what is finer. But its cells are larger,
and it reads all patches at once, at their nearest pixels.
"""

import numpy as np

from ..imaging import Array
from ..imaging.blur import masked_box_blur
from ..imaging.membrane import membrane
from ..imaging.poisson import LINKS
from ..imaging.pyramid import block_average, block_mean, enlarge
from ..imaging.regions import Box
from ..imaging.warp import Sampler, enlargement, moved
from ..plans.gradients import Gradients
from ..plans.scene import Scene
from ..plans.source_map import NOWHERE, SourceMap

MOST_CELLS = 4000  # of the hole


class Collage:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.cell_side = cell_side = int(np.ceil(np.sqrt(scene.hole.sum() / MOST_CELLS)))
        self.frame = Box.around(block_mean(scene.hole, cell_side) > 0).grown(2)
        self.area = self.frame.scaled(cell_side)
        self.exemplar = Sampler(np.dstack([scene.exemplar, scene.sample]))
        # Each pixel of this holds the mean of a cell around it, so that a patch can be read at any shift.
        colours = masked_box_blur(scene.exemplar, scene.sample, cell_side | 1)
        self.local_means = Sampler(np.dstack([colours, scene.sample]))

    def render(self, source_map: SourceMap) -> Array:
        """The scene's canvas, with its hole filled."""
        scene, area = self.scene, self.area
        labels = area.cut_from(source_map.labels - NOWHERE) + NOWHERE  # NOWHERE beyond the canvas
        hole, known, labelled = area.cut_from(scene.hole), area.cut_from(scene.known), labels != NOWHERE
        origins = moved(source_map.transforms[labels[labelled]], np.argwhere(labelled) + area[:2])
        values = self.exemplar.nearest(*origins.T)
        copied, valid = area.cut_from(scene.canvas).copy(), known.copy()
        copied[labelled], valid[labelled] = values[:, :3], values[:, 3] > 0
        if (hole & ~valid).any():
            copied = membrane(copied, valid)

        cells, share = block_average(copied, hole | known, self.cell_side)
        blended = self._blend_cells(source_map, labels, cells, block_mean(hole, self.cell_side) > 0.5, share > 0)
        copied += enlarge(blended - cells, self.cell_side)
        picture, inside = scene.canvas.copy(), area.within(scene.hole.shape)
        picture[inside.slices][scene.hole[inside.slices]] = copied[hole].clip(0, 1)
        return picture

    def _blend_cells(self, source_map: SourceMap, labels: Array, cells: Array, hole: Array, has_value: Array) -> Array:
        if not hole.any():
            return cells
        middle = np.s_[self.cell_side // 2 :: self.cell_side]
        labels = np.where(hole, labels[middle, middle], NOWHERE)
        gradients = self._gradients(source_map.transforms @ enlargement(self.cell_side), labels, cells)
        return gradients.integrated(cells, hole, has_value & ~hole, source_map.border)

    def _gradients(self, transforms: Array, labels: Array, cells: Array) -> Gradients:
        """Within a patch they are those of the `cells`. Across a seam, they are the mean of the two patches' own."""
        positions = np.moveaxis(np.indices(labels.shape), 0, -1) + self.frame[:2]

        def read(patches: Array, where: Array) -> Array:
            means = self.local_means.nearest(*moved(transforms[patches], where).T)
            return means * (patches != NOWHERE)[:, None]

        gradients = Gradients(labels, 3)
        gradients.colours, gradients.drawn = cells, labels != NOWHERE
        for (first, second), sums, counts in zip(LINKS, gradients.sums, gradients.counts, strict=True):
            seam = labels[first] != labels[second]
            sums[first], counts[first] = (cells[second] - cells[first]) * ~seam[..., None], ~seam
            for end in (first, second):
                before, after = (read(labels[end][seam], positions[side][seam]) for side in (first, second))
                both_in_sample = before[:, -1] * after[:, -1]
                sums[first][seam] += (after - before)[:, :3] * both_in_sample[:, None]
                counts[first][seam] += both_in_sample
        return gradients
