"""Random phase noise and spot noise (Galerne, Gousseau and Morel; the survey, 2.1)."""

import numpy as np
from scipy import fft

from ..imaging import Array
from ..imaging.scene import Scene
from ..imaging.spectra import spot
from ..options import Settings
from ..progress import Reporter


def _filtered_noise(scene: Scene, rng: np.random.Generator, *, keep_modulus: bool) -> Array:
    shape = scene.canvas.shape[0], scene.canvas.shape[1]
    # White noise's transform has the symmetries that keep the result real. All channels share it.
    noise = fft.rfft2(rng.standard_normal(shape, np.float32), norm="ortho")
    if keep_modulus:
        noise /= np.maximum(np.abs(noise), 1e-20)
    spectrum = fft.rfft2(spot(scene.exemplar, scene.sample, shape), axes=(0, 1)) * noise[..., None]
    return fft.irfft2(spectrum, shape, axes=(0, 1)) + scene.exemplar[scene.sample].mean(0)


def random_phase(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    return _filtered_noise(scene, rng, keep_modulus=True)


def spot_noise(scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter) -> Array:
    return _filtered_noise(scene, rng, keep_modulus=False)
