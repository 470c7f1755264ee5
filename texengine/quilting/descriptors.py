"""What each cell of the exemplar looks like, as a vector.

VGG-19's features tell the middle of a stone from its edge, and a stone from a gap, where colours alone do not.
The colours about a cell place it more exactly. Without the network, its contrast stands in for the features.
"""

from collections.abc import Callable

import numpy as np

from ..imaging import Array, Shape
from ..imaging.blur import masked_gaussian
from ..imaging.pyramid import resize, resize_mask

Network = Callable[[Array, str, Array], Array]  # from an image, a layer and a mask to features
LAYER = "relu3_1"
STRIDE = 4  # pixels between that layer's features
MAPS_WEIGHT = 0.5  # of all further maps together, where the colour's is 1
MIN_VARIANCE = 1e-4  # added before a division, so that the noise of a flat map is not amplified
CONTRAST_SIGMA = 0.7  # cells
DIMENSIONS, PCA_SAMPLES = 48, 4000  # principal components that are kept, and the cells that they are found from
CLUSTERS, K_MEANS_ITERATIONS = 8, 6


def describe(layers: list[Array], sample: Array, grid: Shape, network: Network | None) -> list[Array]:
    """Stacks on the `grid`, three for each of the `layers`. These must go on smoothly outside the `sample`."""
    return [part for layer in layers for part in _descriptor_parts(layer, sample, grid, network)]


def combine(descriptions: Array, parts: Array, valid: Array) -> Array:
    """(cells, DIMENSIONS or fewer), from `describe`'s stacks side by side. `parts` says which each column is from.

    Two valid cells are a squared distance of 1 apart, on average.
    """
    some = descriptions[np.flatnonzero(valid)[:: np.count_nonzero(valid) // PCA_SAMPLES + 1]]
    mean, variances = some.mean(0), np.bincount(parts, some.var(0))
    weights = np.where(np.arange(len(variances)) < 3, 1, MAPS_WEIGHT)
    scales = np.sqrt(weights / (variances + MIN_VARIANCE))[parts].astype(np.float32)
    some = ((some - mean) * scales).astype(float)  # in float32, rounding would change which components are kept
    spreads, axes = np.linalg.eigh(some.T @ some / len(some))
    basis = scales[:, None] * axes[:, -DIMENSIONS:] / np.float32(np.sqrt(2 * max(spreads[-DIMENSIONS:].sum(), 1)))
    return descriptions @ basis.astype(np.float32) - (mean @ basis).astype(np.float32)


def cluster(descriptors: Array, valid: Array) -> Array:
    """Each cell's cluster by k-means, such as stone, moss or shadow. Both arguments have a row for each cell."""

    def nearest(vectors: Array) -> Array:
        return (np.square(means).sum(1) - 2 * vectors @ means.T).argmin(1)

    some = descriptors[valid][:: np.count_nonzero(valid) // PCA_SAMPLES + 1]
    means = some[np.linspace(0, len(some) - 1, CLUSTERS).astype(int)]
    for _ in range(K_MEANS_ITERATIONS):
        labels = nearest(some)
        means = np.stack([some[labels == label].mean(0) for label in np.unique(labels)])
    return nearest(descriptors)


def _descriptor_parts(image: Array, sample: Array, grid: Shape, network: Network | None) -> list[Array]:
    """Three stacks on the `grid`, which are to count equally."""
    colours = resize(image, grid)
    broad = _contrast(image, colours) if network is None else _features(image, sample, grid, network)
    return [_neighbourhoods(colours), broad, colours]


def _features(image: Array, sample: Array, grid: Shape, network: Network) -> Array:
    """Of the image at a size where they are two cells apart, or more.

    Square roots, at unit length, keep strong edges from dominating.
    """
    rows, columns = (
        max(2, round(min(pixels / STRIDE, cells) / 2)) for pixels, cells in zip(sample.shape, grid, strict=True)
    )
    size = STRIDE * rows, STRIDE * columns
    roots = np.sqrt(network(_as_rgb(resize(image, size)), LAYER, resize_mask(sample, size) > 0.5))
    roots /= np.linalg.norm(roots, axis=2, keepdims=True) + np.float32(1e-6)
    # For so many channels, a product with each axis's weights is quicker than resizing them one by one.
    down, across = (
        resize(np.eye(old, dtype=np.float32)[..., None], (new, old))[..., 0]
        for old, new in zip((rows, columns), grid, strict=True)
    )
    return across @ np.tensordot(down, roots, 1)


def _as_rgb(image: Array) -> Array:
    """Three channels from any number: each is the mean of every third one."""
    count = image.shape[2]
    return np.dstack([image[..., first % count :: 3].mean(2) for first in range(3)])


def _neighbourhoods(colours: Array) -> Array:
    """Each cell's colour with those of its eight neighbours."""
    rows, columns = colours.shape[:2]
    padded = np.pad(colours, ((1, 1), (1, 1), (0, 0)), "edge")
    return np.dstack([padded[top : top + rows, left : left + columns] for top in range(3) for left in range(3)])


def _contrast(image: Array, colours: Array) -> Array:
    """The standard deviation within each cell and about it."""
    variance = (resize(np.square(image), colours.shape[:2]) - np.square(colours)).sum(2, keepdims=True)
    return np.sqrt(masked_gaussian(variance.clip(0), np.ones(colours.shape[:2], bool), CONTRAST_SIGMA))
