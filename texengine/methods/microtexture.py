"""New pixels for the default synthesis, if the exemplar is a micro-texture: grain with no shapes in it.

A plan can only repeat its exemplar. The network can make more, but it deforms whatever has a shape. So the exemplar is
compared with random phase noise (Galerne et al. 2011, doi:10.1109/TIP.2010.2052822), which has its spectrum and no
shapes at all:

    structure score = distance(exemplar, noise) / distance(other noise, noise)
    distance(a, b)  = mean over positions p of min over positions q of |features(a, p) - features(b, q)|^2

The features are the square roots of VGG-19's. Felt, sand and paper score about 1, grass 1.1, and stones or bricks 1.3
and more.
"""

from dataclasses import replace

import numpy as np

from ..content.height_maps import is_smooth
from ..imaging import Array
from ..imaging.excerpt import excerpt
from ..imaging.membrane import membrane
from ..imaging.pyramid import resize_mask
from ..imaging.spectra import filtered_noise
from ..neural.extractor import Extractor, load_extractor
from ..options import Settings
from ..plans.scene import Scene
from ..progress import Reporter
from ..quilting.descriptors import LAYER
from ..recipes import MICROTEXTURE

MAX_SIDE = 256  # pixels; the network makes no more than a square of this side
MIN_EXEMPLAR_SIDE = 24  # pixels
SCORED_SIDE = 128  # pixels: the excerpt of the exemplar that is scored
MAX_SCORE = 1.08
# A small exemplar that would repeat often gets new pixels even if it has faint shapes.
SMALL_AREA, MANY_REPEATS, MAX_SCORE_IF_SMALL = 128**2, 9, 1.2


def is_suitable(scene: Scene, settings: Settings) -> bool:
    """Whether new pixels would make this texture better than a plan alone."""
    area, side = int(scene.sample.sum()), min(scene.sample.shape)
    adds_little = min(scene.hole.size, area) > MAX_SIDE**2
    must_be_exact = scene.content.pixel_art or scene.structure.lattice is not None
    if adds_little or must_be_exact or side < MIN_EXEMPLAR_SIDE or is_smooth(scene.exemplar, scene.sample):
        return False
    max_score = MAX_SCORE_IF_SMALL if area <= min(SMALL_AREA, scene.hole.size / MANY_REPEATS) else MAX_SCORE
    filled, network = replace(scene, exemplar=membrane(scene.exemplar, scene.sample)), load_extractor(settings)
    levels = (1, 0) if side >= 2 * MIN_EXEMPLAR_SIDE else (0,)
    return all(_structure_score(filled.shrunk(level), network) < max_score for level in levels)


def synthesize_pixels(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    """New pixels from random phase noise, which is so near the answer that a few steps of L-BFGS-B are enough."""
    from ..neural.optimise import optimise

    noise = filtered_noise(scene.exemplar, scene.sample, scene.hole.shape, rng)
    recipe = MICROTEXTURE.scaled(settings.by_quality(1, 1, 4))
    return optimise(replace(scene, canvas=noise), recipe, settings, rng, reporter)


def _structure_score(scene: Scene, network: Extractor) -> float:
    box = excerpt(scene.exemplar, scene.sample, SCORED_SIDE)
    exemplar, sample = scene.exemplar[box.slices], scene.sample[box.slices]

    def features(image: Array) -> Array:
        """A row for each position in the sample."""
        roots = np.sqrt(network(image, LAYER, sample))
        return roots[resize_mask(sample, roots.shape[:2]) > 0.5]

    rng = np.random.default_rng(0)  # the user's seed must not change what kind of texture this is
    noise, other_noise = (features(filtered_noise(exemplar, sample, box.shape, rng)) for _ in range(2))
    baseline = _nearest_neighbour_distance(other_noise, noise) if len(noise) else 0
    return _nearest_neighbour_distance(features(exemplar), noise) / baseline if baseline > 1e-3 else np.inf


def _nearest_neighbour_distance(vectors: Array, others: Array) -> float:
    squared_distances = np.square(vectors).sum(1)[:, None] + np.square(others).sum(1) - 2 * vectors @ others.T
    return float(squared_distances.min(1).mean())
