"""How far a texture can be turned or mirrored before its pieces look wrong beside unturned ones.

Its gradients g, as complex numbers, give three harmonics of their directions u = g / |g|:

    light = sum |g|^3 u   / sum |g|^3    lit edges are sharper than shaded ones, so they point to the light
    grain = sum |g|^2 u^2 / sum |g|^2    lines that run one way, as in wood
    grid  = sum |g|^2 u^4 / sum |g|^2    lines at right angles, as in paving

Each is 0 for a texture with no direction. A turn is allowed if it changes none of them by much.

Raking light makes grain too, and a half turn would then make bumps into dents. So the direction across the grain is
kept as if it were that of the light.
"""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.blur import gaussian
from ..imaging.membrane import membrane
from ..imaging.morphology import erode

STEPS = 16  # in a whole turn; pieces that are nearer in angle look alike
SIGMAS = (1 / 256, 1 / 128, 1 / 64)  # of the shorter side; at broader scales, too few things are seen to tell
MIN_SIGMA = 0.8  # pixels; finer gradients follow the pixel grid
ORDERS, POWERS = (1, 2, 4), (3, 2, 2)
STRONG = 0.3  # a harmonic of bark, planks or print, where even a mirror would show
MOST_CHANGE = 0.16  # two scraps of one texture differ by about half of this
FAINT = 0.004  # a standard deviation that is no more than rounding


def turns_for(choice: str, planes: Sequence[Array], sample: Array, *, exact: bool = False) -> list[Array]:
    """Matrices (2, 2) on (row, column). The first changes nothing, and each is as unlike those before as can be.

    `planes` (H, W) are what shows a direction, in each of the material's maps. `exact` turns need no resampling.
    """
    turns = [turn for turn in _all_turns() if is_exact(turn) or not exact]
    if choice == "auto":
        harmonics = np.reshape([_harmonics(plane, sample) for plane in planes if plane[sample].std() > FAINT], (-1, 4))
        if np.abs(harmonics).max(initial=0) > STRONG:
            return turns[:1]
        turns = [turn for turn in turns if np.abs(_turned(harmonics, turn) - harmonics).max(initial=0) < MOST_CHANGE]
    elif choice != "any":
        diagonals = {"none": [[1, 1]], "mirror": [[1, 1], [1, -1]], "flip": [[1, 1], [1, -1], [-1, 1], [-1, -1]]}
        return [np.diag(each).astype(float) for each in diagonals[choice]]
    return _spread_out(turns)


def is_exact(turn: Array) -> bool:
    """Whether it takes whole pixels to whole pixels."""
    return bool((turn == turn.round()).all())


def _all_turns() -> list[Array]:
    angles = 2 * np.pi * np.arange(STEPS) / STEPS
    pairs = zip(np.cos(angles).round(12), np.sin(angles).round(12), strict=True)
    rotations = [np.array([[cosine, sine], [-sine, cosine]]) for cosine, sine in pairs]
    return [rotation * [1, mirror] + 0.0 for mirror in (1, -1) for rotation in rotations]  # the sum clears a -0


def _harmonics(plane: Array, sample: Array) -> Array:
    """Light, grain and grid, each the mean over the scales, and the direction across the grain."""
    plane, found = membrane(plane[..., None], sample)[..., 0], []
    for share in SIGMAS:
        sigma = max(MIN_SIGMA, share * min(sample.shape))
        blurred = gaussian(plane, sigma, round(4 * sigma))
        inner = erode(sample, round(2 * sigma), outside=False)
        step = np.s_[:: max(1, int(sigma)), :: max(1, int(sigma))]
        down, across = (ndimage.sobel(blurred, axis)[step][inner[step]] for axis in (0, 1))
        gradients = across + 1j * down.astype(float)
        gradients -= gradients.sum() / max(1, len(gradients))  # uneven light is no direction of the texture
        lengths, angles = np.abs(gradients), np.angle(gradients)
        weights = [lengths**power / max((lengths**power).sum(), 1e-30) for power in POWERS]
        found.append([each @ np.exp(1j * order * angles) for each, order in zip(weights, ORDERS, strict=True)])
    light, grain, grid = np.mean(found, axis=0)
    return np.array([light, grain, grid, abs(grain) * np.exp(0.5j * np.angle(grain))])


def _turned(harmonics: Array, turn: Array) -> Array:
    image_of_across = complex(turn[1, 1], turn[0, 1])
    return (harmonics if np.linalg.det(turn) > 0 else harmonics.conj()) * image_of_across ** np.array([*ORDERS, 1])


def _spread_out(turns: list[Array]) -> list[Array]:
    """Exact turns come first, since they keep the finest grain."""
    chosen, left = turns[:1], turns[1:]
    while left:
        ranks = [(is_exact(turn), min(np.abs(turn - other).sum() for other in chosen)) for turn in left]
        chosen.append(left.pop(ranks.index(max(ranks))))
    return chosen
