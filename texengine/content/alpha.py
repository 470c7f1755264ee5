"""Whether an alpha channel is transparency, or data such as a height or a smoothness.

the alpha                           the colour where it is zero    taken for
is graded, and hardly ever zero                                    data
is zero in places                   is blank or padding            transparency
is opaque, but for such places      is texture                     transparency, unsurely: an eraser leaves that
is otherwise, or zero throughout    is texture                     data, unsurely
"""

from typing import NamedTuple

import numpy as np

from ..imaging import Array
from ..imaging.morphology import erode
from ..picture.depth import to_unit
from ..picture.picture import Picture

LOOKED_AT = 1_000_000  # pixels
CLEAR, OPAQUE = 0.003, 0.997
MIN_CLEAR_SHARE = 0.01  # fewer clear pixels are the lowest points of a height
MIN_GRAIN = 0.25  # of the grain of the rest: padding is blurred or streaked, and has less
MIN_OPAQUE_SHARE = 1 / 3  # of the pixels that are not clear
RIM = 2  # pixels beside a cut-out, where its own colour often goes on


class Verdict(NamedTuple):
    is_data: bool
    is_sure: bool


SURELY_DATA = Verdict(is_data=True, is_sure=True)


def judge_alpha(picture: Picture, among: Array | bool = True) -> Verdict:
    """Only the pixels `among` are read."""
    counted = picture.finite() & among
    step = int(np.sqrt(counted.size / LOOKED_AT)) + 1
    some = np.s_[::step, ::step]
    alpha, counted = picture.alpha(some), counted[some]
    values = alpha[counted]
    if not values.size or (values.max() > CLEAR and np.ptp(values) < CLEAR):
        return Verdict(is_data=False, is_sure=True)

    is_mostly_opaque = bool((values > OPAQUE).sum() > MIN_OPAQUE_SHARE * (values > CLEAR).sum())
    if (values <= CLEAR).mean() < MIN_CLEAR_SHARE:
        return Verdict(is_data=not is_mostly_opaque, is_sure=True)

    clear, grain, measured = alpha <= CLEAR, _grain(picture, step), erode(counted, 1, outside=False)
    deep = measured & erode(clear, RIM)
    under, rest = grain[deep if deep.any() else measured & clear], grain[measured & ~clear]
    if under.size and under.mean() > MIN_GRAIN * (rest.mean() if rest.size else 0):
        return Verdict(is_data=not is_mostly_opaque, is_sure=False)
    # With one colour throughout, a decal of smoke is much like a map of smoothness.
    return Verdict(is_data=False, is_sure=is_mostly_opaque or not rest.size or bool(rest.any()))


def darkens_with_alpha(picture: Picture, among: Array | bool) -> bool:
    """Whether the colour falls about as the alpha does. An EXR is said to be premultiplied, whatever it holds."""
    counted = picture.finite() & among
    alpha, brightness = picture.alpha(counted), to_unit(picture.data[counted][:, : picture.colours]).mean(1)
    if not (alpha.any() and brightness.sum() > 0):
        return True
    low = alpha <= np.quantile(alpha, 0.1)
    # Premultiplied, the two ratios would be alike. Otherwise, the first would be near 1.
    return bool(brightness[low].mean() / brightness.mean() <= np.sqrt(alpha[low].mean() / alpha.mean()))


def _grain(picture: Picture, step: int) -> Array:
    """At every `step` pixels: the least change of the colour, or of its slope, in any direction.

    So neither a streak nor a blur has any.
    """
    height, width = picture.shape
    rows, columns = np.arange(0, height, step), np.arange(0, width, step)

    def colour(down: int, across: int) -> Array:
        index = np.ix_((rows + down).clip(0, height - 1), (columns + across).clip(0, width - 1))
        return np.nan_to_num(to_unit(picture.data[index][..., : picture.colours]), posinf=0, neginf=0)

    middle, least = colour(0, 0), np.full((len(rows), len(columns)), np.inf, np.float32)
    for down, across in ((0, 1), (1, 0), (1, 1), (1, -1)):
        onward, backward = colour(down, across) - middle, colour(-down, -across) - middle
        for change in (onward, backward, onward + backward):
            np.minimum(least, np.abs(change).sum(2), out=least)
    return least
