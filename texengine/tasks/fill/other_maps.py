"""Letting a material's other maps take part in the matching, though a method sees only RGB.

What the colour does not tell of them is added to it as a tint. The fill is drawn from the untinted maps.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...content.packed_maps import MAP_CONTRAST, channels_to_match
from ...picture.picture import Picture
from ...plans.scene import Scene
from .crop import Crop

TINTS = np.array([[-1, -1, 2], [1, -1, 0]]) / np.sqrt([[6], [2]])  # neither changes brightness
EXAMPLES = 5000  # pixels


def tinted_by_maps(crop: Crop, followers: Sequence[Picture]) -> Scene:
    """Unchanged if the colours must be true ones, as for a guide, or the sources lie elsewhere."""
    scene = crop.scene
    if crop.source is not None or scene.guide is not None or scene.content.reorient or not scene.known.any():
        return scene
    pictures = [crop.canvas, *(replace(each, data=each.data[crop.index]) for each in followers)]
    groups = [each for number, picture in enumerate(pictures) for each in channels_to_match(picture, not number)]
    if not groups:
        return scene
    readable = (scene.known | scene.sample)[..., None]
    some = tuple(np.argwhere(scene.known)[:: np.count_nonzero(scene.known) // EXAMPLES + 1].T)
    spreads = [float(np.sqrt(each[some].var(0).sum())) for each in groups]
    maps = np.dstack(
        [
            np.where(readable, each, 0) * MAP_CONTRAST / max(spread, MAP_CONTRAST)
            for each, spread in zip(groups, spreads, strict=True)
        ]
    )
    colours = np.dstack([scene.canvas, readable])
    untold = maps - colours @ np.linalg.lstsq(colours[some], maps[some], rcond=1e-3)[0]
    axes = np.linalg.svd(untold[some], full_matrices=False)[2][: len(TINTS)]
    canvas = ((scene.canvas + untold @ axes.T @ TINTS[: len(axes)]).clip(0, 1) * readable).astype(np.float32)
    return replace(scene, canvas=canvas, exemplar=canvas)
