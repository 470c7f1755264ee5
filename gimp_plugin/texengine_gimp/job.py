"""One request to the engine, which can be waited for, polled from a dialog, or cancelled."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import texengine_wire as wire
from gi.repository import Gimp

from . import Refusal, connection, log
from .pixels import Box, Patch, Raster


class Job:
    """Its patches are in the coordinates of the raster called "image"."""

    def __init__(self, task: str, rasters: Mapping[str, Raster], options: Mapping[str, Any]) -> None:
        self.stage, self.fraction = "starting the engine", 0.0
        self.patches: list[Patch] = []
        self.notes: list[str] = []
        self._rasters, self._may_retry = rasters, True
        layouts = {name: raster.layout() for name, raster in rasters.items()}
        self._request = {"task": task, "rasters": layouts, "options": options}
        self._channel, self._sent = connection.connect(), False

    def poll(self, seconds: float = 0) -> bool:
        """Handle the engine's messages, waiting this long for the first. Returns whether the job is done."""
        try:
            if not self._sent:
                wire.send(self._channel, self._request)
                self._sent = True
            while self._channel.connection.poll(seconds):
                message, payload = wire.receive(self._channel)
                self._may_retry, seconds = False, 0
                if self._handle(message, payload):
                    self.cancel()
                    return True
        except (wire.WireError, OSError, KeyError, TypeError) as error:
            self.cancel()
            if not self._may_retry:
                raise Refusal(
                    f"The engine stopped before it was done ({error}). If memory ran out, try a smaller area or "
                    "draft quality. If it happens every time, run `texengine doctor` in a terminal."
                ) from error
            # The engine ended before it began this request: it was idle, or had to stop cancelled work.
            self._channel, self._sent, self._may_retry = connection.connect(), False, False
        return False

    def wait(self) -> None:
        """Wait behind GIMP's progress bar, whose Cancel ends this process and so closes the connection."""
        shown = self.stage
        Gimp.progress_init(shown.capitalize())
        try:
            while not self.poll(0.5):
                if self.stage != shown:
                    shown = self.stage
                    Gimp.progress_set_text(shown.capitalize())
                Gimp.progress_update(self.fraction)
        finally:
            Gimp.progress_end()

    def cancel(self) -> None:
        self._channel.connection.close()

    def _handle(self, message: dict[str, Any], payload: bytes) -> bool:
        """Returns whether this was the last message."""
        kind = message["kind"]
        if kind == "read":
            wire.send(self._channel, {}, self._rasters[message["raster"]].read(Box(*message["box"])))
        elif kind == "progress":
            if message["stage"] != self.stage:
                log.write(message["stage"].capitalize())
            self.stage, self.fraction = message["stage"], message["fraction"]
        elif kind == "patch":
            box = Box(*message["box"])
            self.patches.append(Patch(box, payload[: box.area], payload[box.area :], message["raster"]))
        elif kind == "done":
            self.notes = message["notes"]
        else:
            self.cancel()
            raise Refusal(message["message"])
        return bool(kind == "done")
