"""Scheduling jobs on the cores. A job gives the same result on any of them, so it takes whichever is free first."""

import atexit
import contextlib
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from .. import environment
from ..progress import Reporter
from .helper import Helper, HelperLost
from .threads import POLL_SECONDS

DEFAULT_MAX_CORES = 8  # unless more are asked for; each helper holds a copy of a hole's surroundings
IDLE_SECONDS = 30  # seconds for which helpers wait for another job
T = TypeVar("T")


def usable_cores(wanted: int | None = None) -> int:
    """`wanted`, or else TEXENGINE_CORES, but no more than this process may use."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(available, wanted or environment.most_cores() or DEFAULT_MAX_CORES)


class Pool:
    """This process and its helpers, each of which runs one job at a time.

    Threads take turns to run a job in this process. No job waits for a helper to start: until one is ready, this
    process runs them all.
    """

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._helpers: set[Helper] = set()
        self._free: list[Helper] = []
        self._busy_count = 0  # helpers that are running a job
        self._turn_holder: int | None = None  # the thread whose turn it is in this process
        self._cannot_start = False
        self._idle_timer: threading.Timer | None = None

    def start_helpers(self, cores: int) -> None:
        """Start enough helpers to use this many cores, without waiting for them."""
        with self._changed:
            while len(self._helpers) < cores - 1 and not self._cannot_start:
                try:
                    self._helpers.add(helper := Helper())
                    threading.Thread(target=self._await_start, args=(helper,), daemon=True).start()
                except HelperLost:
                    self._cannot_start = True

    def run(self, cores: int, reporter: Reporter, function: Callable[..., T], shared: object, *arguments: Any) -> T:
        """`function(shared, *arguments, reporter)`. All but the reporter must pickle, and none may be changed."""
        if self._turn_holder == threading.get_ident():  # a job's own jobs stay on its core
            return function(shared, *arguments, reporter)
        if helper := self._acquire(cores, reporter):
            try:
                return self._run_in_helper(helper, reporter, function, shared, arguments)
            except HelperLost:  # it may have been killed for lack of memory, so the job runs in this process
                self._acquire(1, reporter)
        try:
            return function(shared, *arguments, reporter)
        finally:
            self._release_turn()

    @contextlib.contextmanager
    def local_turn(self, reporter: Reporter) -> Iterator[None]:
        """Hold this process's turn. The network runs only in this process, since no helper loads it."""
        self._acquire(1, reporter)
        try:
            yield
        finally:
            self._release_turn()

    @contextlib.contextmanager
    def turn_released(self) -> Iterator[None]:
        """Give up this thread's turn for a while, if it holds it.

        A progress callback may start a task of its own, which would otherwise wait for ever for its caller's turn.
        """
        held_turn = self._turn_holder == threading.get_ident()
        if held_turn:
            self._release_turn()
        try:
            yield
        finally:
            if held_turn:
                self._acquire(1, Reporter())

    def close(self) -> None:
        with self._changed:
            for helper in self._helpers:
                helper.process.kill()
            self._end_idle_helpers()

    def _acquire(self, cores: int, reporter: Reporter) -> Helper | None:
        """Wait for a core. Returns a free helper, or None once this thread holds the turn in this process."""
        while True:
            with self._changed:
                if self._turn_holder is None:
                    self._turn_holder = threading.get_ident()
                    return None
                if self._free and self._busy_count < cores - 1:
                    self._busy_count += 1
                    return self._free.pop()
                if len(self._helpers) == self._busy_count:  # all are busy, and none is starting
                    self.start_helpers(min(cores, self._busy_count + 2))
                self._changed.wait(POLL_SECONDS)
            reporter(0)  # lets the caller cancel

    def _release_turn(self) -> None:
        with self._changed:
            self._turn_holder = None
            self._changed.notify_all()

    def _run_in_helper(
        self,
        helper: Helper,
        reporter: Reporter,
        function: Callable[..., T],
        shared: object,
        arguments: tuple[Any, ...],
    ) -> T:
        with ThreadPoolExecutor(1) as waiter:
            call = waiter.submit(helper.call, function, shared, (*arguments, Reporter()))
            reusable = False
            try:
                while not wait([call], POLL_SECONDS).done:
                    reporter(0)
                reusable = call.exception() is None
                return call.result()
            finally:
                if not reusable:  # killing the helper is also how its job is cancelled
                    helper.process.kill()
                    wait([call])
                with self._changed:
                    self._busy_count -= 1
                    self._release_helper(helper, reusable=reusable)

    def _await_start(self, helper: Helper) -> None:
        try:
            helper.wait_until_ready()
        except HelperLost:
            self._cannot_start = True
        with self._changed:
            self._release_helper(helper, reusable=not self._cannot_start)

    def _release_helper(self, helper: Helper, *, reusable: bool) -> None:
        """Free the helper, or end it if it cannot be used again, and restart the idle timer."""
        if reusable:
            self._free.append(helper)
        else:
            self._helpers.remove(helper)
            helper.end()
        self._changed.notify_all()
        if self._idle_timer:
            self._idle_timer.cancel()
        self._idle_timer = threading.Timer(IDLE_SECONDS, self._end_idle_helpers)
        self._idle_timer.daemon = True
        with contextlib.suppress(RuntimeError):  # no thread starts while Python is ending
            self._idle_timer.start()

    def _end_idle_helpers(self) -> None:
        with self._changed:
            while self._free:
                self._helpers.remove(helper := self._free.pop())
                helper.end()


POOL = Pool()
atexit.register(POOL.close)
if hasattr(os, "register_at_fork"):  # a forked process must not talk to its parent's helpers
    os.register_at_fork(after_in_child=lambda: Pool.__init__(POOL))
