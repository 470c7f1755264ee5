"""The queue of tasks for the engine's thread. A task runs to its end whether or not a page is watching."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from ..backend.memory import release_gpu_memory
from ..errors import TexengineError
from ..imaging import Array
from ..progress import Progress

REPORT_INTERVAL = 0.4  # seconds between changes of status, and between previews
PREVIEW_BACKOFF = 20  # times as long as a preview took to make is added to the wait for the next
MAX_WAITING = 16
_ENGINE = ThreadPoolExecutor(1)  # one job at a time, even while a stopped one winds down
_queue: list["Job"] = []  # the running one first
_lock = threading.RLock()


class Stopped(Exception):
    """The job was stopped, and nobody waits for its result."""


@dataclass(eq=False)
class Job:
    on_change: Callable[[], None]  # of its status or its preview
    is_abandoned: Callable[[], bool]  # its page has closed, so it gives way to a job whose page is open
    strokes: frozenset[str] = frozenset()  # the ids of those that it removes
    publish_preview: Callable[[Array], tuple[str, str]] | None = None
    preview: tuple[str, str] | None = None  # the files of its before and after
    _progress: str = "Starting…"
    _is_stopped: bool = False
    _next_report: float = 0.0
    _next_preview: float = 0.0

    @property
    def status(self) -> str:
        with _lock:
            ahead = _queue.index(self) if self in _queue else 0
        jobs = "1 job is" if ahead == 1 else f"{ahead} jobs are"
        return f"Waiting in the queue: {jobs} ahead of yours." if ahead else self._progress

    def start(self, work: Callable[[], object]) -> None:
        """`work` is to pass its progress to `report`."""
        with _lock:
            if len(_queue) > MAX_WAITING:
                raise TexengineError(f"{MAX_WAITING} jobs are waiting already; try again in a minute.")
            _queue.append(self)
            _ENGINE.submit(self._run, work)
            _ENGINE.submit(release_gpu_memory)

    def stop(self) -> None:
        self._is_stopped = True
        self._leave_queue()

    def report(self, progress: Progress) -> None:
        if self._is_stopped or (self.is_abandoned() and not all(each.is_abandoned() for each in list(_queue))):
            raise Stopped
        if (began := time.monotonic()) < self._next_report:
            return
        if progress.preview and self.publish_preview and began > self._next_preview:
            self.preview = self.publish_preview(progress.preview())
            # A large picture's previews come more seldom, so that they take only a little of the time.
            self._next_preview = began + PREVIEW_BACKOFF * (time.monotonic() - began)
        self._progress, self._next_report = describe(progress), began + REPORT_INTERVAL
        self.on_change()

    def _run(self, work: Callable[[], object]) -> None:
        self._next_preview = time.monotonic() + REPORT_INTERVAL
        try:
            if not self._is_stopped:
                work()
        finally:
            self._leave_queue()

    def _leave_queue(self) -> None:
        with _lock:
            if self in _queue:
                _queue.remove(self)
            for each in _queue:
                each.on_change()


def describe(progress: Progress) -> str:
    return f"{progress.stage.capitalize()}… {progress.fraction:.0%}"
