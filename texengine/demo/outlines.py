"""From a visitor's clicks and strokes to a mask."""

import contextlib
import threading
from functools import partial

import numpy as np

from ..imaging import Array
from ..imaging.regions import Box
from ..options import Settings
from ..progress import Reporter
from ..tasks.marks import STROKES, Marker
from ..things.bystanders import EarlierLook
from .document import Document
from .strokes import Painting


class Outliner:
    """It keeps what the networks found in one picture, as that was opened."""

    def __init__(self) -> None:
        self._markers: dict[str, Marker] = {}  # the one, by its document's identity
        self._lock = threading.Lock()  # so that a click waits for the first look, and does not repeat it

    @property
    def nbytes(self) -> int:
        return sum(marker.nbytes for marker in list(self._markers.values()))

    def look(self, document: Document, reporter: Reporter) -> None:
        with self._lock:
            self._marker_for(document).look(Settings(), reporter)

    def mask_of(
        self, document: Document, painting: Painting, layer: str, reporter: Reporter
    ) -> tuple[Array, dict[str, str]]:
        """(H, W) of bool, and why any click took nothing, by its id."""
        marks = painting.marks(layer, document.picture.shape[1])
        is_plain = all(mark.kind in STROKES for mark in marks.values())
        with contextlib.nullcontext() if is_plain else self._lock:
            marker, removed_in = self._marker_for(document), partial(_removed_in, document)
            mask, failures = marker.mask_of(list(marks.values()), Settings(), reporter, removed_in=removed_in)
        return mask, {list(marks)[index]: message for index, message in failures.items()}

    def earlier_look(self, document: Document) -> EarlierLook | None:
        marker = self._markers.get(document.identity)
        return marker.earlier_look(partial(_removed_in, document), Box(0, 0, *marker.shape)) if marker else None

    def _marker_for(self, document: Document) -> Marker:
        shape = document.picture.shape
        marker = self._markers.get(document.identity) or Marker(shape, document.original)
        self._markers = {document.identity: marker}
        return marker


def _removed_in(document: Document, box: Box) -> Array:
    return np.any(document.part(box).data != document.part(box, original=True).data, 2)
