"""Enlarging a rough fill with the photograph's own detail, by example-based super-resolution.

Each small window of the rough fill is matched against the photograph as that would look at the same resolution. The
match's fine detail is laid over the window, so detail always agrees with the structure under it. Back-projection then
makes the result's block means those of the rough fill.

After Freeman, Jones and Pasztor 2002, doi:10.1109/38.988747, and Irani and Peleg 1991,
doi:10.1016/1049-9652(91)90045-L.
"""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..imaging.blur import masked_box_blur
from ..imaging.gamut import OPPONENT_AXES
from ..imaging.morphology import dilate, erode
from ..imaging.pyramid import block_mean, enlarge
from ..imaging.regions import Box
from ..imaging.warp import Sampler, shifts_within
from ..plans.scene import RoughFill
from ..progress import Reporter

RADIUS, STRIDE, SIGMA = 2, 2, 1.5  # of windows, in the rough fill's pixels
MEAN_GAINS = np.array([0.3, 0.9, 0.9], np.float32)  # of a window's mean brightness and colour, against its pattern
MOST_EXAMPLES = 40_000  # windows of the photograph that every window is compared with
BATCH = 64  # windows
ROUNDS = 3  # of trying the neighbours' sources, and small moves
OWN_DISCOUNT = 0.8  # on the cost of our own fill at the same place, whose detail has no joins
GAINS = (0.2, 1.25)  # the least and the most by which a match's detail is scaled
ROUGHNESS_GAIN = 1.5
# A railing looks as plain as a shadow at a low resolution. So a source pays for detail beyond this times the roughness.
USUAL_DETAIL, EXCESS_COST = 1.7, 3

_OFFSETS = shifts_within(RADIUS)
_WEIGHTS = np.exp(-np.square(_OFFSETS).sum(1) / (2 * SIGMA**2)).astype(np.float32)
_WEIGHTS /= _WEIGHTS.sum()
_QUADRICS = (
    np.stack([_OFFSETS[:, 0] ** i * _OFFSETS[:, 1] ** j for i in range(3) for j in range(3 - i)]) * _WEIGHTS**0.5
)
_WITHOUT_QUADRIC = (np.eye(len(_OFFSETS)) - np.linalg.pinv(_QUADRICS) @ _QUADRICS).astype(np.float32)


def with_detail(
    rough: RoughFill, picture: Array, hole: Array, usable: Array, rng: np.random.Generator, reporter: Reporter
) -> Array:
    """The rough fill's box at full size. `picture` has our own fill in its `hole`, and lends its `usable` pixels."""
    scale, own, in_hole = rough.scale, rough.cut_from(picture), rough.box.cut_from(hole)
    detail = (picture - masked_box_blur(picture, usable, scale | 1, passes=2)) * usable[..., None]
    search = _Search(rough, picture, detail, dilate(block_mean(in_hole, scale) > 0, STRIDE), usable)
    search.try_examples(rng, reporter)
    search.try_nearby()
    detail = _overlapped(detail, search, rough)
    result = np.where(in_hole[..., None], enlarge(rough.colours, scale) + detail, own)
    for _ in range(2):
        result += enlarge(rough.colours - block_mean(result, scale), scale)
    return result


def _describe(windows: Array) -> Array:
    """Vectors to compare, from windows (..., pixels, 3).

    The last entry is the roughness: what no smooth slope explains.
    """
    mean = _WEIGHTS @ windows
    pattern = (windows - mean[..., None, :]) * np.sqrt(_WEIGHTS)[:, None]
    brightness = pattern[..., 0]
    colour = 3**0.5 * pattern[..., ::3, 1:].reshape(*mean.shape[:-1], -1)  # a third of the pixels stand for all
    roughness = ROUGHNESS_GAIN * np.linalg.norm(brightness @ _WITHOUT_QUADRIC, axis=-1, keepdims=True)
    return np.concatenate([brightness, colour, MEAN_GAINS * mean, roughness], -1)


class _Search:
    """The best source so far for each window. `places` and `sources` are windows' centres, in the picture's pixels."""

    def __init__(self, rough: RoughFill, picture: Array, detail: Array, needed: Array, usable: Array) -> None:
        self.scale, self.grid = rough.scale, needed[::STRIDE, ::STRIDE]
        centres = np.argwhere(self.grid) * STRIDE
        pixels = (centres[:, None] + _OFFSETS).clip(0, np.subtract(needed.shape, 1))
        self.wanted = _describe(rough.colours[pixels[..., 0], pixels[..., 1]] @ OPPONENT_AXES.T)
        # Each pixel holds the mean of a block around it, so that a window can be read at any shift.
        self.means = Sampler(ndimage.uniform_filter(picture @ OPPONENT_AXES.T, (self.scale, self.scale, 1)))
        self.strength = np.sqrt(ndimage.uniform_filter(np.square(detail).sum(2), 2 * STRIDE * self.scale).clip(0))
        self.clear = erode(usable, RADIUS * self.scale)
        self.places = centres * self.scale + self.scale // 2 + rough.box[:2]
        self.sources = self._clamped(self.places)
        self.costs = OWN_DISCOUNT * np.square(self._read(self.sources) - self.wanted).sum(1)

    def try_examples(self, rng: np.random.Generator, reporter: Reporter) -> None:
        """The nearest among windows from all over the picture."""
        clear = np.flatnonzero(self.clear)
        if not len(clear):
            return
        step = len(clear) // MOST_EXAMPLES + 1
        chosen = clear[np.arange(0, len(clear) - step + 1, step) + rng.integers(step, size=len(clear) // step)]
        places = np.column_stack(np.divmod(chosen, self.clear.shape[1]))
        examples = self._read(places)
        norms = np.square(examples).sum(1) + self._excess_costs(places, examples)
        products = np.ascontiguousarray(-2 * examples.T)
        nearest = []
        for start in range(0, len(self.wanted), BATCH):
            reporter(start / len(self.wanted))
            nearest.append((self.wanted[start : start + BATCH] @ products + norms).argmin(1))
        self._offer(places[np.concatenate(nearest)])

    def try_nearby(self) -> None:
        """As in PatchMatch (Barnes et al. 2009, doi:10.1145/1531326.1531330)."""
        numbers, cells = np.full(np.add(self.grid.shape, 2), -1), np.argwhere(self.grid) + 1
        numbers[tuple(cells.T)] = own = np.arange(len(cells))
        for halvings in range(1, ROUNDS + 1):
            for direction in np.array([(0, 1), (1, 0), (0, -1), (-1, 0)]):
                self._offer(self.sources + direction * max(1, self.scale >> halvings))
                neighbours = numbers[tuple((cells + direction).T)]
                neighbours = np.where(neighbours < 0, own, neighbours)
                self._offer(self.sources[neighbours] + self.places - self.places[neighbours])

    def gains(self) -> Array:
        """For each source's detail: halfway to its window's roughness."""
        wanted, found = (np.hypot(each[:, -1], 0.003) for each in (self.wanted, self._read(self.sources)))
        return np.sqrt(wanted / found).clip(*GAINS)

    def _clamped(self, places: Array) -> Array:
        return places.clip(0, np.subtract(self.clear.shape, 1))

    def _read(self, places: Array) -> Array:
        pixels = self._clamped(places[:, None] + self.scale * _OFFSETS)
        return _describe(self.means.nearest(pixels[..., 0], pixels[..., 1]))

    def _excess_costs(self, sources: Array, windows: Array) -> Array:
        return EXCESS_COST * np.square((self.strength[tuple(sources.T)] - USUAL_DETAIL * windows[:, -1]).clip(0))

    def _offer(self, sources: Array) -> None:
        sources = self._clamped(sources)
        costs = np.square(self._read(sources) - self.wanted).sum(1) + self._excess_costs(sources, self.wanted)
        better = (costs < self.costs) & self.clear[tuple(sources.T)]
        self.sources[better], self.costs[better] = sources[better], costs[better]


def _overlapped(detail: Array, search: _Search, rough: RoughFill) -> Array:
    """The mean of the sources' `detail` over the rough fill's box, made as strong as they are. A mean alone is dull."""
    radius = STRIDE * rough.scale
    slope = np.sqrt(1 - np.abs(np.arange(-radius, radius, dtype=np.float32) + 0.5) / radius)
    weight = np.outer(slope, slope)
    padded = np.pad(detail, [(radius, radius), (radius, radius), (0, 0)], "reflect")
    sums = np.zeros((*rough.box.grown(radius).shape, 5), np.float32)  # of the colours, their energy, and the weight
    places = search.places - rough.box[:2]
    for place, source, gain in zip(places.tolist(), search.sources.tolist(), search.gains().tolist(), strict=True):
        patch = gain * padded[source[0] : source[0] + 2 * radius, source[1] : source[1] + 2 * radius]
        covered = sums[place[0] : place[0] + 2 * radius, place[1] : place[1] + 2 * radius]
        covered[..., :3] += weight[..., None] * patch
        covered[..., 3] += weight * np.einsum("...c,...c", patch, patch)
        covered[..., 4] += weight
    sums = sums[Box(0, 0, *rough.box.shape).moved(radius, radius).slices]
    means = sums[..., :4] / (sums[..., 4:] + 1e-9)
    energies = means[..., 3], np.square(means[..., :3]).sum(2)
    wanted, found = (ndimage.uniform_filter(each, radius).clip(0) + 1e-8 for each in energies)
    return means[..., :3] * np.sqrt(wanted / found)[..., None]
