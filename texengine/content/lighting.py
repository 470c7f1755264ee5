"""Flat-field correction: taking uneven light out of a texture, where it would show as stripes once it is repeated."""

from dataclasses import replace

import numpy as np

from ..imaging import Array
from ..imaging.pyramid import block_average
from ..picture.depth import from_unit
from ..picture.picture import Picture
from .normal_maps import holds_light

CELLS = 32  # along the longer side, in which the light is measured
POWERS = [(down, across) for down in range(4) for across in range(4 - down)]  # a cubic holds a slope and a vignette
ROUNDS = 3  # of reweighting
MOST_GAIN = 4
BAND = 256  # rows that are corrected at once


def flat_field(picture: Picture, among: Array | bool = True) -> Picture:
    """The colour is divided by exp(p), with p a cubic fit to the log of its brightness: too stiff to follow texture.

    All channels get the same gain. Where moss gives way to stone, a gain for each would change their hues.
    """
    if not holds_light(picture):
        return picture
    picture = picture if picture.palette is None else picture.without_passes()
    valid, cell_side = picture.usable(among=among), -(-max(picture.shape) // CELLS)
    means, share = block_average(_light(picture, picture.straight()).max(2, keepdims=True), valid, cell_side)
    counted = share > 0.5 * share.max()
    if counted.sum() < 3 * len(POWERS):
        return picture
    rows, columns = ((np.argwhere(counted) + 0.5) * cell_side).T
    terms, logs = _terms(rows, columns, picture), np.log(means[counted].clip(0.02))
    surface = _robust_fit(terms, logs)
    fitted = terms @ surface

    data = picture.data.copy()
    for top in range(0, picture.shape[0], BAND):
        band = np.s_[top : top + BAND]
        rows, columns = np.indices(data[band].shape[:2], np.float32) + 0.5
        # Outside the sample the cubic is an extrapolation, so it is kept near the range that it has inside.
        shade = (_terms(rows + top, columns, picture) @ surface).clip(fitted.min(0) - 0.2, fitted.max(0) + 0.2)
        gain = np.exp(np.log(np.exp(fitted).mean(0)) - shade).clip(1 / MOST_GAIN, MOST_GAIN)
        light = _light(picture, picture.straight(band))
        if data.dtype.kind == "u":  # one channel that was cut off at white would change the hue too
            gain = np.minimum(gain, 1 / light.max(2, keepdims=True).clip(1e-6))
        colour = _light(picture, light * gain)
        if picture.premultiplied:
            colour *= picture.alpha(band)[..., None]
        data[band, :, : picture.colours] = from_unit(colour, data.dtype)
    return replace(picture, data=data)


def _light(picture: Picture, colour: Array) -> Array:
    """From the picture's colour channels to values that grow with the light, or back."""
    return 1 - colour if picture.cmyk else colour


def _terms(rows: Array, columns: Array, picture: Picture) -> Array:
    down, across = 2 * rows / picture.shape[0] - 1, 2 * columns / picture.shape[1] - 1
    return np.stack([down**i * across**j for i, j in POWERS], axis=-1)


def _robust_fit(terms: Array, values: Array) -> Array:
    """Least squares, reweighted so that a dark knot or a bright stone is not taken for light."""
    weights = np.ones((len(terms), 1))
    for _ in range(ROUNDS):
        surface = np.linalg.lstsq(terms * weights, values * weights, rcond=1e-4)[0]
        residuals = np.abs(values - terms @ surface).mean(1, keepdims=True)
        weights = 1 / np.sqrt(1 + np.square(residuals / (3 * np.median(residuals) + 1e-6)))
    return surface
