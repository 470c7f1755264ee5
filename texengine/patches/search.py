"""Exhaustive weighted patch search through FFTs (the survey's equation 6)."""

import numpy as np
from scipy import fft

from ..imaging import Array


class PatchSearch:
    """Compares a patch with every window of `source` (H, W, C), counting only `valid` source pixels."""

    def __init__(self, source: Array, valid: Array | None = None) -> None:
        self.shape = source.shape[:2]
        self._size = [fft.next_fast_len(side, real=True) for side in self.shape]
        planes = np.moveaxis(source, -1, 0).astype(np.float32)
        self._valid = None
        if valid is not None:
            planes = planes * valid
            self._valid = fft.rfft2(valid.astype(np.float32), self._size)
        self._terms = fft.rfft2(np.concatenate([-2 * planes, np.square(planes).sum(0, keepdims=True)]), self._size)

    def distances(self, patch: Array, weight: Array) -> Array:
        """The weighted mean squared difference to each window, indexed by the window's top left corner.

        A window that is partly invalid is judged on the rest, and charged for what could not be compared.
        """
        weight = (weight / max(weight.sum(), 1e-12)).astype(np.float32)
        planes = np.moveaxis(patch, -1, 0)
        weighted = planes * weight
        energy = (weighted * planes).sum(0)
        if self._valid is None:
            spectra = self._spectra([*weighted, weight])
            return np.maximum(self._correlation((self._terms * spectra).sum(0), weight) + energy.sum(), 0)
        spectra = self._spectra([*weighted, weight, energy])
        total = self._correlation((self._terms * spectra[:-1]).sum(0) + self._valid * spectra[-1], weight)
        compared = np.clip(self._correlation(self._valid * spectra[-2], weight), 1e-3, 1)
        mean = np.maximum(total, 0) / compared
        return mean + np.square(1 - compared) * np.median(mean[::4, ::4])

    def _spectra(self, planes: list[Array]) -> Array:
        # Rows first: the zero rows that pad a small patch then cost nothing.
        rows = fft.rfft(np.stack(planes), self._size[1])
        return fft.fft(rows, self._size[0], axis=1).conj()

    def _correlation(self, spectrum: Array, window: Array) -> Array:
        height, width = window.shape
        return fft.irfft2(spectrum, self._size)[: self.shape[0] - height + 1, : self.shape[1] - width + 1]


def choose(distances: Array, tolerance: float, rng: np.random.Generator) -> tuple[int, int]:
    """A random position among those within a factor 1 + `tolerance` of the least distance."""
    candidates = np.flatnonzero(distances <= (1 + tolerance) * distances.min() + 1e-7)
    return divmod(int(rng.choice(candidates)), distances.shape[1])
