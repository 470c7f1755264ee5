"""Steps that run on threads, while the caller's own thread reports their progress and can cancel them."""

import contextvars
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

from ..progress import Progress, Reporter

POLL_SECONDS = 0.05  # seconds between reports
T = TypeVar("T")


class _Cancelled(BaseException):
    """Ends a step whose caller, or another step, has raised."""


def run_concurrently(
    steps: Sequence[Callable[[Reporter], T]], costs: Sequence[float], max_threads: int, reporter: Reporter
) -> list[T]:
    """Run the steps, at most `max_threads` at a time and starting in order, and return their results.

    Their progress is averaged, weighted by `costs`. The preview is that of the first step that has one.
    """
    if max_threads == 1 or len(steps) <= 1:
        return [step(part) for step, part in zip(steps, reporter.split(costs), strict=True)]
    stopped = threading.Event()
    latest = [Progress(reporter.stage, 0.0)] * len(steps)

    def record_progress(number: int, progress: Progress) -> None:
        if stopped.is_set():
            raise _Cancelled
        latest[number] = progress

    def run(number: int) -> T:
        result = steps[number](Reporter(partial(record_progress, number), reporter.stage))
        latest[number] = Progress(reporter.stage, 1.0)
        return result

    threads, fraction = ThreadPoolExecutor(max_threads), 0.0
    try:
        futures = [threads.submit(contextvars.copy_context().run, run, number) for number in range(len(steps))]
        while True:
            done, running = wait(futures, POLL_SECONDS, FIRST_EXCEPTION)
            for future in done:
                future.result()
            if not running:
                return [future.result() for future in futures]
            work_done = sum(each.fraction * cost for each, cost in zip(latest, costs, strict=True))
            fraction = max(fraction, work_done / sum(costs))
            shown = max(latest, key=lambda each: (each.preview is not None, each.fraction < 1))
            reporter.named(shown.stage)(fraction, shown.preview)
    finally:
        stopped.set()
        threads.shutdown(cancel_futures=True)


def run_in_background(step: Callable[[Reporter], T], reporter: Reporter) -> T:
    """For a step that seldom reports, such as a network's. Cancelling does not wait for its next report."""
    stopped, fraction = threading.Event(), 0.0

    def record_progress(progress: Progress) -> None:
        nonlocal fraction
        if stopped.is_set():
            raise _Cancelled
        fraction = progress.fraction

    reporter(0)
    thread = ThreadPoolExecutor(1)
    try:
        future = thread.submit(contextvars.copy_context().run, step, Reporter(record_progress))
        while not wait([future], POLL_SECONDS).done:
            reporter(fraction)
        return future.result()
    finally:
        stopped.set()
        thread.shutdown(wait=False)
