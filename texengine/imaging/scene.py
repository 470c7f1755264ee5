"""What every method is handed: pixels to change and pixels to learn from."""

from dataclasses import dataclass

import numpy as np

from . import Array
from .pyramid import resize, resize_mask, shrunk


@dataclass(frozen=True)
class Scene:
    """A canvas whose `free` pixels are to take on the texture of the exemplar's `valid` pixels."""

    canvas: Array
    free: Array
    exemplar: Array
    valid: Array
    known: Array | None = None  # canvas pixels worth continuing; all that are not free if None
    origin: tuple[int, int] | None = None  # where the canvas lies on the exemplar, if cut from one picture
    wrap: bool = False  # the canvas's opposite edges are neighbours
    started: bool = False  # the free pixels already hold another method's result
    guides: tuple[Array, ...] = ()  # canvas-sized; the content, structure and border losses hold on to their mean

    @property
    def context(self) -> Array:
        return ~self.free if self.known is None else self.known

    def mean_canvas(self) -> Array:
        """A canvas of the exemplar's mean colour."""
        return np.full((*self.free.shape, 3), self.exemplar[self.valid].mean(0, dtype=float), np.float32)

    def copied(self, origins: Array) -> Array:
        """The exemplar's pixels at the rows and columns in `origins` (H, W, 2)."""
        return self.exemplar[origins[..., 0], origins[..., 1]]

    def shrunk(self, level: int) -> "Scene":
        """The scene after `level` halvings. The exemplar's invalid pixels should hold something harmless."""
        if not level:
            return self
        shape, exemplar_shape = shrunk(self.free.shape, level), shrunk(self.valid.shape, level)
        share = resize_mask(self.valid, exemplar_shape)
        return Scene(
            canvas=resize(self.canvas, shape, wrap=self.wrap),
            free=resize_mask(self.free, shape) > 0,
            exemplar=resize(self.exemplar, exemplar_shape),
            valid=share >= 0.9 * share.max(),
            origin=self.origin and (self.origin[0] >> level, self.origin[1] >> level),
            wrap=self.wrap,
            started=self.started,
            guides=tuple(resize(guide, shape) for guide in self.guides),
        )
