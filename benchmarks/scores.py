"""How near a result is to the truth, or to its exemplar, in 8-bit RGB. docs/benchmarks.md defines each score."""

import numpy as np
import torch
import torch.nn.functional as F
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from texengine.imaging import Array

from .networks import dists_weights, lpips_weights, stages

REACH = 64  # pixels, of the autocorrelation
PATCH, QUERIES, SAME = 16, 200, 0.97  # a patch's side, how many are looked for, and the correlation of a copy


def lpips(result: Array, truth: Array, network: str = "alexnet") -> float:
    """Zhang et al. 2018: the weighted squared gap between unit feature vectors."""
    total = 0.0
    for ours, theirs, weights in zip(
        stages(result, network), stages(truth, network), lpips_weights(network), strict=True
    ):
        difference = F.normalize(ours, dim=0) - F.normalize(theirs, dim=0)
        total += float(weights @ difference.square().mean((1, 2)))
    return total


def dists(result: Array, truth: Array) -> float:
    """Ding et al. 2020: the weighted likeness of each channel's mean and of its structure."""
    sides = [
        [torch.from_numpy(image / 255).float().permute(2, 0, 1), *stages(image, "vgg16", energy_pooling=True)]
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


def look(result: Array, exemplar: Array) -> float:
    ours, theirs = (
        [stage[:, 1:-1, 1:-1].flatten(1).cov() for stage in stages(image, "alexnet")] for image in (result, exemplar)
    )
    return float(np.mean([(found - wanted).norm() / wanted.norm() for found, wanted in zip(ours, theirs, strict=True)]))


def layout(result: Array, exemplar: Array) -> float:
    return float(np.sqrt(np.square(_autocorrelation(result) - _autocorrelation(exemplar)).mean()))


def copied(result: Array, exemplar: Array) -> float:
    patches = _patches(result)
    queries = patches[np.random.default_rng(0).permutation(len(patches))[:QUERIES]]
    return float(((queries @ _patches(exemplar).T).max(1) > SAME).mean())


def seam(image: Array) -> float:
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
    lags = tuple(slice(side - 1 - REACH, side + REACH) for side in grey.shape)
    return products[lags] / pairs[lags] / grey.var()


def _patches(image: Array) -> Array:
    """Each one's grey values, with a mean of 0 and a length of 1."""
    rows = sliding_window_view(image.mean(2, dtype=np.float32), (PATCH, PATCH)).reshape(-1, PATCH**2)
    rows = rows - rows.mean(1, keepdims=True)
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-6)
