"""Nearest neighbours among features, and the local targets that they give a fill."""

import torch
import torch.nn.functional as F
from torch import Tensor

from .features import PIXELS, FeatureMap, Features

MATCH_LAYER = "relu3_1"


def nearest(queries: Tensor, sources: Tensor, count: int = 1) -> Tensor:
    """(N, count): for each query, the rows of `sources` with the highest normalised cross-correlation."""
    unit = F.normalize(sources, dim=1, eps=1e-6)
    chunks = queries.split(max(1, 2**24 // len(sources)))
    return torch.cat([(chunk @ unit.T).topk(min(count, len(sources))).indices for chunk in chunks])


def localise(exemplar: Features, canvas: Features) -> Features:
    """The exemplar, with each position weighted by how often it is among the nearest to one in the hole.

    Statistics of the whole exemplar would paint the roof into the wall.
    """
    sources = exemplar[MATCH_LAYER]
    weight = torch.ones_like(sources.values[..., 0], dtype=torch.float32) if sources.weight is None else sources.weight
    usable = (weight.flatten() >= weight.max() / 2).nonzero()[:, 0]
    found = usable[nearest(canvas[MATCH_LAYER].rows(), sources.rows(), 3).flatten()]
    votes = torch.bincount(found, minlength=weight.numel()).view(1, 1, *weight.shape).float()
    local = {PIXELS: exemplar[PIXELS]}
    for layer in exemplar.keys() - local.keys():
        features = exemplar[layer]
        share = F.interpolate(votes, features.values.shape[:2], mode="bilinear")[0, 0] + 1e-4
        valid = torch.ones_like(share) if features.weight is None else features.weight
        local[layer] = FeatureMap(features.values, share * valid, valid)
    return local
