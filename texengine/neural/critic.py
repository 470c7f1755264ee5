"""Finding the faults of a fill, with no truth to compare it with.

With f(p) the unit vector of VGG-19's features at the position p, and m(p) its mean over several candidate fills,

    fault(p) = min over q in the surroundings of (1 - f(p) . f(q))  +  DISAGREEMENT_WEIGHT (1 - f(p) . m(p))

The first term is high on a blur, a smudge or a line that stops short. The second is high on a thing that is real
enough, but that only this fill has put there. The picture is shrunk until a feature sees about half of the
hole's width, which finds faults as well as deeper layers do at full size, for a tenth of the work.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..imaging import Array
from ..imaging.membrane import membrane
from ..imaging.morphology import dilate
from ..imaging.pyramid import resize, resize_mask
from ..imaging.regions import Box
from ..options import Settings
from ..plans.scene import Scene
from .extractor import load_extractor

LAYER, STRIDE = "relu3_1", 4
THICKNESS, LARGEST_AREA = 30, 82**2  # of the hole, as the network sees it
MARGIN = 24  # pixels of surroundings, likewise
MOST_UNKNOWN = 0.05  # the share of a position's pixels, if it is to count among the surroundings
DISAGREEMENT_WEIGHT = 0.7
BESIDE = 2  # positions around the hole that are judged too, since enlarging the faults reads them
BATCH = 512  # positions that are compared with the surroundings at once


class _Judged(NamedTuple):
    features: Array  # (positions, C): unit vectors, at the positions in and beside the hole
    strangeness: Array  # (positions,): the first term of the fault


class Critic:
    """Candidates are pictures of the whole scene. `candidate_faults` (N, H, W) holds the faults of those added.

    With a `zoom` over 1 it sees them larger, and so finds finer faults.
    """

    def __init__(self, scene: Scene, thickness: float, settings: Settings, zoom: float = 1) -> None:
        self.scene, self.network = scene, load_extractor(settings)
        scale = min(1, zoom * THICKNESS / thickness, zoom * np.sqrt(LARGEST_AREA / scene.hole.sum()))
        self.box = Box.around(scene.hole).grown(round(MARGIN / scale)).within(scene.hole.shape)
        rows, columns = (max(2, round(side * scale / STRIDE)) for side in self.box.shape)
        grid, self.input_shape = (rows, columns), (STRIDE * rows, STRIDE * columns)
        unknown = resize_mask(~scene.known[self.box.slices], grid)
        clear = ~dilate(unknown > MOST_UNKNOWN, 1)
        self.surroundings = clear if clear.any() else unknown == unknown.min()
        self.judged = dilate(resize_mask(scene.hole[self.box.slices], grid) > 0, BESIDE)
        self._candidates: list[_Judged] = []
        self.candidate_faults = np.zeros((0, *scene.hole.shape), np.float32)

    def add_candidates(self, candidates: Sequence[Array]) -> None:
        """They move the mean, so the faults of the earlier ones change too."""
        self._candidates += map(self._judge, candidates)
        self.mean_features = np.mean([each.features for each in self._candidates], axis=0)
        self.candidate_faults = np.stack([self._faults(each) for each in self._candidates])

    def faults(self, picture: Array) -> Array:
        """(H, W), for a picture of the whole scene."""
        return self._faults(self._judge(picture))

    def _judge(self, picture: Array) -> _Judged:
        crop = membrane(picture[self.box.slices], (self.scene.known | self.scene.hole)[self.box.slices])
        features = self.network(resize(crop, self.input_shape), LAYER, None)
        features /= np.linalg.norm(features, axis=2, keepdims=True) + np.float32(1e-12)
        judged, surroundings = features[self.judged], features[self.surroundings]
        batches = np.array_split(judged, len(judged) // BATCH + 1)
        return _Judged(judged, 1 - np.concatenate([(batch @ surroundings.T).max(1) for batch in batches]))

    def _faults(self, candidate: _Judged) -> Array:
        agreement = np.einsum("pc,pc->p", candidate.features, self.mean_features)
        faults, whole = np.zeros(self.judged.shape, np.float32), np.zeros(self.scene.hole.shape, np.float32)
        faults[self.judged] = candidate.strangeness + DISAGREEMENT_WEIGHT * (1 - agreement)
        whole[self.box.slices] = resize(faults[..., None], self.box.shape)[..., 0]
        return whole
