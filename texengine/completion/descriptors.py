"""What patches are compared by: colour, and also texture, because colour alone prefers blur.

Each pixel has ten channels:

    0-2  colour    opponent colours, a little blurred; the first is the brightness
    3    detail    the brightness that this blur removed
    4-6  contrast  the structure tensor, in units of slope: down, across, and mixed
    7    grain     the strength of the finest detail at full size
    8-9  weights   how well its colour (0-2) and its texture (3-7) are known
"""

import numpy as np

from ..imaging import Array, Shape
from ..imaging.blur import masked_gaussian_planes
from ..imaging.gamut import OPPONENT_AXES
from ..imaging.pyramid import resize_mask
from ..imaging.regions import Box

COLOUR, TEXTURE = slice(0, 3), slice(3, 8)
BRIGHTNESS, DETAIL = 0, 3
COLOUR_AND_DETAIL, CONTRAST = slice(0, 4), slice(4, 7)
VALUES, WEIGHTS = slice(0, 8), slice(8, 10)
COLOUR_WEIGHT, TEXTURE_WEIGHT = 8, 9
WEIGHT_OF = np.array([COLOUR_WEIGHT] * 3 + [TEXTURE_WEIGHT] * 5)  # the channel that holds each value's weight

COLOUR_SIGMA = 1.3  # pixels; what is finer is detail
CONTRAST_SIGMA = 2.5  # pixels over which contrast and grain are averaged
CHROMA_GAIN = 1.5
DETAIL_GAIN = 0.8
CONTRAST_GAIN = 4.0
GRAIN_GAIN = 3.0


def describe(image: Array, known: Array, grain: Array) -> Array:
    """(H, W, 10), and zero where not `known`."""
    opponents = np.tensordot(OPPONENT_AXES, image, (1, 2))
    grey = opponents[BRIGHTNESS]
    colour = _local_mean(opponents, known, COLOUR_SIGMA)
    colour[1:] *= CHROMA_GAIN
    detail = DETAIL_GAIN * (grey - colour[BRIGHTNESS])
    tensor, has_gradient = _structure_tensor(grey, known)
    contrast_and_grain = np.stack([*CONTRAST_GAIN * tensor, GRAIN_GAIN * grain])
    planes = np.stack([*colour, detail, *_local_mean(contrast_and_grain, has_gradient, CONTRAST_SIGMA), known, known])
    planes *= known
    return np.ascontiguousarray(np.moveaxis(planes, 0, -1))


def describe_colours(picture: Array) -> Array:
    """For colours with a weight (H, W, 4) that say nothing of texture: a user's guide, or painted curves."""
    descriptors, opaque = np.zeros((*picture.shape[:2], WEIGHTS.stop), np.float32), picture[..., 3] > 0
    if opaque.any():
        box = Box.around(opaque).slices
        descriptors[box] = describe(picture[box][..., :3], opaque[box], np.zeros(opaque[box].shape, np.float32))
    descriptors[..., COLOUR_WEIGHT], descriptors[..., TEXTURE_WEIGHT] = picture[..., 3], 0
    return descriptors


def transform_contrast(descriptors: Array, jacobians: Array) -> None:
    """Change the contrast in `descriptors` (..., N, C) to what it is when read through `jacobians` (..., 2, 2).

    The tensor T becomes J' T J, divided by the root of its trace's growth so that it stays in units of slope.
    """
    warped = np.abs(jacobians - np.eye(2)).max((-2, -1)) > 1e-6
    if not warped.any():
        return
    a, b, c, d = jacobians[warped].clip(-20, 20).astype(np.float32).reshape(-1, 4).T
    root = np.float32(2**0.5)
    rows = [[a * a, b * b, root * a * b], [c * c, d * d, root * c * d], [root * a * c, root * b * d, a * d + b * c]]
    # Plane by plane, since NumPy is slow along an axis of three.
    planes = [descriptors[..., channel] for channel in range(CONTRAST.start, CONTRAST.stop)]
    before = np.stack([plane[warped] for plane in planes], axis=1)
    after = np.array(rows).T @ before
    trace_before, trace_after = (np.maximum(tensor[:, :1] + tensor[:, 1:2], 1e-9) for tensor in (before, after))
    after *= np.sqrt(trace_before / trace_after)
    for number, plane in enumerate(planes):
        plane[warped] = after[:, number]


def to_rgb(descriptors: Array) -> Array:
    """For a preview. The chroma stays blurred."""
    planes = descriptors[..., COLOUR] / np.array([1, CHROMA_GAIN, CHROMA_GAIN], np.float32)
    planes[..., BRIGHTNESS] += descriptors[..., DETAIL] / DETAIL_GAIN
    return planes @ OPPONENT_AXES


def measure_grain(image: Array, known: Array, cell_side: int, shape: Shape) -> Array:
    """The mean size of the green's Laplacian in each cell, from a few of its pixels. It tells sharp from blurred."""
    if min(known.shape) < 3:
        return np.zeros(shape, np.float32)
    step = max(1, cell_side // 2)
    middle, before, after = np.s_[1:-1:step], np.s_[:-2:step], np.s_[2::step]
    stencil = [(middle, middle), (before, middle), (after, middle), (middle, before), (middle, after)]
    centre, *neighbours = (image[index][..., 1] for index in stencil)
    valid = np.logical_and.reduce([known[index] for index in stencil])
    strength = np.abs(centre - sum(neighbours) / 4) * valid * np.float32(3**0.5)
    return resize_mask(strength, shape) / np.maximum(resize_mask(valid, shape), 1e-3)


def _structure_tensor(grey: Array, known: Array) -> tuple[Array, Array]:
    """(3, H, W): g g' / |g| for the gradient g of each 2x2 block. And the blocks that are wholly known."""
    down, across, valid = np.zeros_like(grey), np.zeros_like(grey), np.zeros_like(known)
    falling, rising = grey[1:, 1:] - grey[:-1, :-1], grey[1:, :-1] - grey[:-1, 1:]  # along the two diagonals
    down[1:, 1:], across[1:, 1:] = (falling + rising) / 2, (falling - rising) / 2
    valid[1:, 1:] = known[1:, 1:] & known[:-1, 1:] & known[1:, :-1] & known[:-1, :-1]
    tensor = np.stack([down * down, across * across, 2**0.5 * down * across])
    tensor /= np.sqrt(tensor[0] + tensor[1]) + 1e-6
    return tensor, valid


def _local_mean(planes: Array, known: Array, sigma: float) -> Array:
    return masked_gaussian_planes(planes, known, sigma, truncate=2.5, mode="constant")
