"""An image that the parent holds."""

import numpy as np

from ..imaging import Array, Shape
from ..imaging.regions import Box
from .parent import Parent


class Surface:
    """`data` is zero, and takes no memory, until a part of it is read."""

    def __init__(self, parent: Parent, name: str, shape: list[int], dtype: str, extent: list[int]) -> None:
        self._parent, self._name = parent, name
        self.data, self.extent = np.zeros(shape, dtype), Box(*extent)  # only the extent can be other than zero
        self.shape: Shape = shape[0], shape[1]

    def read(self, box: Box | None = None) -> Array:
        box = box or self.extent
        self._parent.send({"kind": "read", "surface": self._name, "box": box})
        part = self.data[box.slices]
        part[:] = np.frombuffer(self._parent.receive()[1], self.data.dtype).reshape(part.shape)
        return part
