"""A task on its own thread, seen as a stream of previews that can be dropped at any moment."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

from ..errors import collected_notes
from ..imaging import Array
from ..imaging.picture import Picture
from ..progress import Progress

Task = Callable[..., Picture]  # takes `progress`
INTERVAL = 0.4  # seconds between previews
_ENGINE = ThreadPoolExecutor(1)  # one job at a time, even while a stopped one winds down


@dataclass(frozen=True)
class Update:
    stage: str
    fraction: float
    preview: Array | None = None


class Stopped(Exception):
    """Nobody is watching any more."""


class Job:
    def __init__(self, task: Task) -> None:
        self._stopped, self._latest, self._previewed = threading.Event(), Update("starting", 0), time.monotonic()
        self.notes: list[str] = []
        self._future = _ENGINE.submit(self._run, task)

    def _run(self, task: Task) -> Picture:
        with collected_notes(self.notes):
            return task(progress=self._report)

    def _report(self, progress: Progress) -> None:
        if self._stopped.is_set():
            raise Stopped
        preview = self._latest.preview
        if progress.preview and time.monotonic() > self._previewed + INTERVAL:
            began, preview = time.monotonic(), progress.preview()
            # A large picture's previews come more seldom, so that they take only a little of the time.
            self._previewed = began + 20 * (time.monotonic() - began)
        self._latest = Update(progress.stage, progress.fraction, preview)

    def updates(self) -> Iterator[Update]:
        """Until the task ends. They keep coming while it is silent, so that a reader always has a chance to leave."""
        while not wait([self._future], INTERVAL).done:
            yield self._latest

    def result(self) -> Picture:
        return self._future.result()

    def stop(self) -> None:
        self._stopped.set()
