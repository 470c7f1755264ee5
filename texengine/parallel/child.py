"""A helper process: it calls the functions that it is sent, until its input closes.

It is run as a file, with the package's name and its parent's `sys.path` as arguments. Unlike `multiprocessing`, this
never imports the caller's script, which therefore needs no `__main__` guard.
"""

import importlib.util
import os
import pickle
import queue
import sys
import threading
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any, BinaryIO


def load_package(name: str) -> None:
    """Import the package under the name that it has in the parent. In ComfyUI that is not an importable name."""
    parts = name.split(".")
    for length in range(1, len(parts)):
        sys.modules[".".join(parts[:length])] = ModuleType(".".join(parts[:length]))
    spec = importlib.util.spec_from_file_location(name, Path(__file__).parent.parent / "__init__.py")
    assert spec and spec.loader
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])


def read_requests(source: BinaryIO, requests: queue.SimpleQueue[Any]) -> None:
    """Runs on its own thread, so that the process ends with its parent even in the middle of a job."""
    try:
        while True:
            requests.put(pickle.load(source))
    finally:
        os._exit(0)


def try_call(function: Any, *arguments: Any) -> tuple[Any, Exception | None]:
    """The result and None, or None and the error."""
    try:
        return function(*arguments), None
    except Exception as error:
        error.__notes__ = [f"In a helper process:\n{traceback.format_exc()}"]
        return None, error


def serve(package: str, path: list[str]) -> None:
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDWR), 0)  # on Windows, loading a DLL waits for any read of this one
    os.dup2(0, 1)  # a library's stray print would break the pickles
    sys.path[:] = path
    load_package(package)
    importlib.import_module(f"{package}.parallel.process").tune_process()
    importlib.import_module(f"{package}.methods.hybrid")
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=read_requests, args=(source, requests), daemon=True).start()
    reply: tuple[Any, Exception | None] = None, None
    shared = None
    while True:
        pickle.dump(reply, sink, pickle.HIGHEST_PROTOCOL)  # the first reply says that the helper is ready
        sink.flush()
        function, new_shared, arguments = requests.get()
        shared = shared if new_shared is None else new_shared
        reply = try_call(function, shared, *arguments)


if __name__ == "__main__":
    serve(sys.argv[1], sys.argv[2:])
