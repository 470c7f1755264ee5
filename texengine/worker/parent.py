"""The process at the other end of a conversation."""

import queue
import threading
import time
from collections.abc import Callable
from typing import Any

from ..progress import Progress
from . import wire

Message = tuple[dict[str, Any], bytes]


class Gone(BaseException):
    """Nobody wants the result any more."""


class Parent:
    def __init__(self, source: wire.Stream, sink: wire.Stream, when_gone: Callable[[], object]) -> None:
        self._source, self._sink, self.when_gone = source, sink, when_gone
        self._messages: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._reported, self._gone = 0.0, False
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        try:
            while True:
                self._messages.put(wire.receive(self._source))
        except (wire.WireError, OSError, MemoryError):
            self._gone = True
            self._messages.put(None)
            self.when_gone()

    def receive(self) -> Message:
        if (message := self._messages.get()) is None:
            raise Gone
        return message

    def send(self, header: dict[str, Any], payload: bytes = b"") -> None:
        try:
            wire.send(self._sink, header, payload)
        except OSError:
            raise Gone from None

    def report(self, progress: Progress) -> None:
        if self._gone:
            raise Gone
        if time.monotonic() - self._reported > 0.05:
            self._reported = time.monotonic()
            self.send({"kind": "progress", "stage": progress.stage, "fraction": progress.fraction})
