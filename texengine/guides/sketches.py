"""Telling a sketch, which only steers the choice of patches, from a rough fill, which is kept."""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.morphology import dilate, erode, thickness_in_box
from ..imaging.pyramid import block_average, block_mean
from ..plans.scene import RoughFill, Scene

THICKNESS = 40  # of the hole, in the pixels in which its texture is measured; a soft enlargement has some there
THINNEST = 4  # of its pixels across the hole; fewer can show no structure
LEAST_OPAQUE = 0.5  # of the hole
PAINTED_SHARE = 0.25  # of the hole, that is flat in a sketch
FLATNESS = 0.2  # the most texture that flat paint has, over the photograph's around the hole


def is_sketch(rough: RoughFill, scene: Scene) -> bool:
    """Whether much of the hole is unpainted, or painted flatter than anything around it."""
    thickness = thickness_in_box(rough.box.cut_from(scene.hole)) / rough.scale
    rough = rough.coarsened(max(1, round(thickness / THICKNESS)))
    hole = block_mean(rough.box.cut_from(scene.hole), rough.scale) > 0.99
    if thickness < THINNEST or not erode(hole, 1).any() or rough.opacity[hole].mean() < LEAST_OPAQUE:
        return True
    photograph, share = block_average(rough.box.cut_from(scene.canvas), rough.box.cut_from(scene.known), rough.scale)
    around = erode(share > 0.99, 1) & dilate(hole, THICKNESS // 4)
    usual = np.quantile(roughness(photograph)[around], PAINTED_SHARE) if around.any() else 0
    return bool(np.quantile(roughness(rough.colours)[erode(hole, 1)], PAINTED_SHARE) <= FLATNESS * usual + 1e-5)


def roughness(image: Array) -> Array:
    """(H, W): the strength of an image's finest detail."""
    return np.abs(image - ndimage.uniform_filter(image, (3, 3, 1))).mean(2)
