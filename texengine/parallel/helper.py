"""Starting a helper process, and calling a function in it."""

import contextlib
import os
import pickle
import subprocess
import sys
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

ONE_CORE = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
NO_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class HelperLost(Exception):
    """The process did not start, or has ended."""


class Helper:
    def __init__(self) -> None:
        # A program that embeds Python may give itself as the interpreter.
        if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.lower().startswith("python"):
            raise HelperLost
        package, script = __name__.removesuffix(".parallel.helper"), Path(__file__).with_name("child.py")
        try:
            self.process = subprocess.Popen(
                [sys.executable, *["-I"] * sys.flags.isolated, str(script), package, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | ONE_CORE,
                start_new_session=True,  # Ctrl+C is for the parent to handle
                creationflags=NO_CONSOLE,
            )
        except OSError as error:
            raise HelperLost from error
        self._last_shared: Callable[[], object] = lambda: None  # a weak reference to what the process holds

    def wait_until_ready(self) -> None:
        self._exchange(None)

    def call(self, function: Callable[..., Any], shared: object, arguments: tuple[Any, ...]) -> Any:
        """`function(shared, *arguments)`. `shared` is large, so it is not sent again if the last call had it."""
        unsent = None if self._last_shared() is shared else shared
        self._last_shared = weakref.ref(shared)
        result, error = self._exchange((function, unsent, arguments))
        if error is not None:
            raise error
        return result

    def _exchange(self, request: object) -> Any:
        """Send the request, if there is one, and wait for a reply."""
        assert self.process.stdin and self.process.stdout
        try:
            if request is not None:
                pickle.dump(request, self.process.stdin, pickle.HIGHEST_PROTOCOL)
                self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            raise HelperLost from error

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()
