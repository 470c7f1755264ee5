"""Steps that run side by side, while the caller's own thread reports on them and can cancel them."""

import contextvars
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

import numpy as np

from ..progress import Progress, Reporter

PULSE = 0.05  # seconds between reports
T = TypeVar("T")


class _Cancelled(BaseException):
    """Ends a step whose caller, or another step, has raised."""


def side_by_side(
    steps: Sequence[Callable[[Reporter], T]], costs: Sequence[float], width: int, reporter: Reporter
) -> list[T]:
    """Each step's result. They start in order, at most `width` at a time. The preview is the first that is on offer."""
    if width == 1 or len(steps) <= 1:
        return [step(part) for step, part in zip(steps, reporter.split(costs), strict=True)]
    stopped = threading.Event()
    latest = [Progress(reporter.stage, 0.0)] * len(steps)

    def hear(number: int, progress: Progress) -> None:
        if stopped.is_set():
            raise _Cancelled
        latest[number] = progress

    def run(number: int) -> T:
        result = steps[number](Reporter(partial(hear, number), reporter.stage))
        latest[number] = Progress(reporter.stage, 1.0)
        return result

    threads, fraction = ThreadPoolExecutor(width), 0.0
    try:
        futures = [threads.submit(contextvars.copy_context().run, run, number) for number in range(len(steps))]
        while True:
            done, running = wait(futures, PULSE, FIRST_EXCEPTION)
            for future in done:
                future.result()
            if not running:
                return [future.result() for future in futures]
            fraction = max(fraction, float(np.average([each.fraction for each in latest], weights=costs)))
            shown = max(latest, key=lambda each: (each.preview is not None, each.fraction < 1))
            reporter.named(shown.stage)(fraction, shown.preview)
    finally:
        stopped.set()
        threads.shutdown(cancel_futures=True)
