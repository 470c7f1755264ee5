"""How near a result is to the truth, or to its exemplar, in 8-bit RGB. docs/benchmarks.md defines each score."""

import numpy as np
import torch
import torch.nn.functional as F
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from texengine.imaging import Array
from texengine.imaging.morphology import dilate
from texengine.imaging.pyramid import resize_mask
from texengine.imaging.regions import Box

from .score_networks import dino_features, dists_weights, feature_maps, lpips_weights

MAX_LAG = 64  # pixels, of the autocorrelation
ODD_PLACES = 22  # along the longer side of a hole's surroundings
PATCH_SIDE = 16
QUERIES = 200  # patches of a result that are looked for in its exemplar
COPY_CORRELATION = 0.97  # above it, a patch counts as a copy
TEXTURE_SCORES = ("Feature error", "Autocorrelation error", "Copied share")


def lpips(result: Array, truth: Array, network: str = "alexnet") -> float:
    """Zhang et al. 2018: the weighted squared distance between unit feature vectors."""
    total = 0.0
    for ours, theirs, weights in zip(
        feature_maps(result, network), feature_maps(truth, network), lpips_weights(network), strict=True
    ):
        difference = F.normalize(ours, dim=0) - F.normalize(theirs, dim=0)
        total += float(weights @ difference.square().mean((1, 2)))
    return total


def dists(result: Array, truth: Array) -> float:
    """Ding et al. 2020: one less the weighted similarity of each channel's mean and structure."""
    sides = [
        [torch.from_numpy(image / 255).float().permute(2, 0, 1), *feature_maps(image, "vgg16", l2_pooling=True)]
        for image in (result, truth)
    ]
    textures, structures = [], []
    for ours, theirs in zip(*sides, strict=True):
        (our_variance, our_mean), (their_variance, their_mean) = (
            torch.var_mean(planes, (1, 2), correction=0) for planes in (ours, theirs)
        )
        covariance = (ours * theirs).mean((1, 2)) - our_mean * their_mean
        textures.append((2 * our_mean * their_mean + 1e-6) / (our_mean**2 + their_mean**2 + 1e-6))
        structures.append((2 * covariance + 1e-6) / (our_variance + their_variance + 1e-6))
    weights = torch.cat(dists_weights())
    return 1 - float(weights @ torch.cat(textures + structures) / weights.sum())


def oddness(result: Array, hole: Array) -> float:
    """How unlike any place around it the fill is to DINOv2 (Oquab et al. 2023). It needs no truth."""
    box = Box.around(hole)
    box = box.grown(max(box.shape) * 2 // 5).within(hole.shape)
    rows, columns = (max(8, round(ODD_PLACES * side / max(box.shape))) for side in box.shape)
    places = dino_features(result[box.slices], rows, columns)
    filled = resize_mask(hole[box.slices], (rows, columns)) > 0.05
    around = ~dilate(filled, 2) if not dilate(filled, 2).all() else ~filled
    return float(1 - (places[dilate(filled, 1)] @ places[around].T).max(1).mean())


def texture_scores(result: Array, exemplar: Array) -> list[float]:
    """In the order of `TEXTURE_SCORES`."""
    return [score(result, exemplar) for score in (feature_error, autocorrelation_error, copied_share)]


def feature_error(result: Array, exemplar: Array) -> float:
    """The mean over AlexNet's layers of |C(result) - C(exemplar)| / |C(exemplar)|, C being the channel covariance."""
    ours, theirs = (
        [stage[:, 1:-1, 1:-1].flatten(1).cov() for stage in feature_maps(image, "alexnet")]
        for image in (result, exemplar)
    )
    return float(np.mean([(found - wanted).norm() / wanted.norm() for found, wanted in zip(ours, theirs, strict=True)]))


def autocorrelation_error(result: Array, exemplar: Array) -> float:
    """The RMS difference of the two normalised autocorrelations."""
    return float(np.sqrt(np.square(_autocorrelation(result) - _autocorrelation(exemplar)).mean()))


def copied_share(result: Array, exemplar: Array) -> float:
    """The share of a random sample of the result's patches that the exemplar also has."""
    patches = _patches(result)
    queries = patches[np.random.default_rng(0).permutation(len(patches))[:QUERIES]]
    return float(((queries @ _patches(exemplar).T).max(1) > COPY_CORRELATION).mean())


def seam_ratio(image: Array) -> float:
    """The mean step across the wrapped edge over the 95th percentile of those inside, for the worse axis."""
    values = np.atleast_3d(image).astype(float)
    steps = [np.abs(values - np.roll(values, 1, axis)).mean((1 - axis, 2)) for axis in (0, 1)]
    return max(float(step[0] / np.quantile(step[1:], 0.95)) for step in steps)


def asymmetry(image: Array) -> float:
    """The difference from the left-right mirror image: 0 for a perfect symmetry, about 1 for none."""
    centred = image - image.mean((0, 1))
    return float(np.square(centred - centred[:, ::-1]).mean() / (2 * np.square(centred).mean()))


def _autocorrelation(image: Array) -> Array:
    grey = image.mean(2) - image.mean()
    products, pairs = (signal.correlate(plane, plane, method="fft") for plane in (grey, np.ones_like(grey)))
    lags = tuple(slice(side - 1 - MAX_LAG, side + MAX_LAG) for side in grey.shape)
    return products[lags] / pairs[lags] / grey.var()


def _patches(image: Array) -> Array:
    """Every patch's grey values, with a mean of 0 and a length of 1."""
    rows = sliding_window_view(image.mean(2, dtype=np.float32), (PATCH_SIDE, PATCH_SIDE)).reshape(-1, PATCH_SIDE**2)
    rows = rows - rows.mean(1, keepdims=True)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-6)
