"""The process at the other end of the pipes, and the pixels that it holds."""

import os
import queue
import threading
import time
from typing import Any

import numpy as np

from ..imaging import Array, Shape
from ..imaging.regions import Box
from ..progress import Progress
from . import wire


class Parent:
    def __init__(self) -> None:
        self._input, self._output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # a library's stray print goes to the log
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, loading a DLL waits for any read of this one
        self._messages: queue.SimpleQueue[tuple[dict[str, Any], bytes]] = queue.SimpleQueue()
        self._reported = 0.0
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        """GIMP's Cancel kills the parent outright. The closed pipe is the only sign."""
        try:
            while True:
                self._messages.put(wire.receive(self._input))
        except (wire.WireError, OSError, MemoryError) as error:
            os.write(2, f"Stopped: {error}.\n".encode())
        finally:
            os._exit(1)

    def receive(self) -> tuple[dict[str, Any], bytes]:
        return self._messages.get()

    def send(self, header: dict[str, Any], payload: bytes = b"") -> None:
        wire.send(self._output, header, payload)

    def report(self, progress: Progress) -> None:
        if time.monotonic() - self._reported > 0.05:
            self._reported = time.monotonic()
            self.send({"kind": "progress", "stage": progress.stage, "fraction": progress.fraction})


class Surface:
    """An image that the parent holds. `data` is zero, and takes no memory, until a part of it is read."""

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
