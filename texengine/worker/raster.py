"""An image that the host holds, of which the worker reads only what it needs."""

import numpy as np

from ..imaging import Array, Shape
from ..imaging.regions import Box
from .host import Host


class Raster:
    """`data` is zero, and takes no memory, until a part of it is read."""

    def __init__(self, host: Host, name: str, shape: list[int], dtype: str, extent: list[int]) -> None:
        self._host, self._name = host, name
        self.data, self.extent = np.zeros(shape, dtype), Box(*extent)  # the image is zero outside its extent
        self.shape: Shape = shape[0], shape[1]

    def read(self, box: Box | None = None) -> Array:
        """Fetch this box, or the whole extent, into `data`, and return that part of it."""
        box = box or self.extent
        self._host.send({"kind": "read", "raster": self._name, "box": box})
        part = self.data[box.slices]
        part[:] = np.frombuffer(self._host.receive()[1], self.data.dtype).reshape(part.shape)
        return part
