"""Staying warm between runs: requests come over a local socket, or a named pipe on Windows, and are served in turn.
Drafts and outlines do not wait for their turn, so that a click is answered while a result is being made.

It is no network port. Only its user can enter the socket's folder, and a caller must also prove that it has the key,
which is sent only to the host that started the worker.
"""

import contextlib
import errno
import importlib
import os
import queue
import secrets
import shutil
import socket
import sys
import tempfile
import threading
from collections.abc import Callable
from multiprocessing import AuthenticationError
from multiprocessing.connection import Listener, answer_challenge, deliver_challenge
from pathlib import Path
from typing import Any

from ..backend.memory import release_gpu_memory
from .host import Disconnected, Host
from .wire import Channel

CANCEL_GRACE = 1.5  # seconds for cancelled work to reach a progress report; after that the process ends, to stop it
FOLDER_PREFIX = ".texengine-engine-"


def serve_until_idle(host: Host, folder: str, idle: float) -> None:
    """Serve until the host is gone, or no request has come for `idle` seconds, or texengine is upgraded."""
    server, installed = _Server(Path(folder)), _installation_time()
    host.on_disconnect = server.exit
    host.send({"kind": "listening", "address": server.listener.address, "key": server.key.hex()})
    threading.Thread(target=server.accept, daemon=True).start()
    try:
        while caller := server.next_caller(idle):
            if _installation_time() != installed:
                return  # it would mix old modules with new ones; the plug-in starts another engine and asks again
            threading.Thread(target=server.serve, args=(caller,), daemon=True).start()
    finally:
        server.remove_socket()


def _installation_time() -> int | None:
    """This changes with an upgrade, since an installer writes every file of the package anew."""
    with contextlib.suppress(OSError):
        return Path(__file__).stat().st_mtime_ns
    return None


class _Server:
    def __init__(self, folder: Path) -> None:
        self.key, self.socket_folder = secrets.token_bytes(32), ""
        self.callers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._working: set[Any] = set()  # connections
        self._importing, self._turn = threading.Lock(), threading.Lock()
        self.listener = Listener() if sys.platform == "win32" else self._listen_in(folder)

    def _listen_in(self, folder: Path) -> Listener:
        """Listen in the host's folder, which a sandboxed host can see.

        If its path is too long for a socket, or its disk has no sockets, a temporary folder is used.
        """
        _remove_stale_sockets(folder)
        try:
            self.socket_folder = tempfile.mkdtemp(prefix=FOLDER_PREFIX, dir=folder)
            return Listener(f"{self.socket_folder}/s")
        except OSError:
            self.remove_socket()
            self.socket_folder = tempfile.mkdtemp(prefix=FOLDER_PREFIX)
            return Listener(f"{self.socket_folder}/s")

    def accept(self) -> None:
        """A Listener with a key would shake hands inside `accept`, where one silent caller would block all others."""
        while True:
            with contextlib.suppress(OSError):
                threading.Thread(target=self._authenticate, args=(self.listener.accept(),), daemon=True).start()

    def _authenticate(self, connection: Any) -> None:
        try:
            deliver_challenge(connection, self.key)
            answer_challenge(connection, self.key)
        except (AuthenticationError, AssertionError, EOFError, OSError):
            connection.close()
        else:
            self.callers.put(connection)

    def next_caller(self, idle: float) -> Any:
        """None if there has been no work for `idle` seconds."""
        while True:
            try:
                if caller := self.callers.get(timeout=idle):
                    return caller
            except queue.Empty:
                if not (self._working or self._importing.locked()):
                    return None

    def serve(self, connection: Any) -> None:
        finished = threading.Event()

        def cancel() -> None:
            while not finished.wait(CANCEL_GRACE):
                if self._working == {connection}:
                    self.exit()
            connection.close()

        channel = Channel(connection)
        caller = Host(channel, channel, on_disconnect=cancel)
        try:
            request, _ = caller.receive()
            if request.get("quit"):
                self.exit()
            handle_request = self._import_for(request)
            is_quick = request.get("task") == "outline" or not _uses_network(request)
            with contextlib.nullcontext() if is_quick else self._turn:
                self._working.add(connection)
                handle_request(caller, request)
        except Disconnected:
            pass
        finally:
            self._working.discard(connection)
            finished.set()
            self.callers.put(None)  # the idle time counts from now
        release_gpu_memory()

    def _import_for(self, request: dict[str, Any]) -> Callable[[Host, dict[str, Any]], None]:
        """Importing cannot be cancelled, and ending the process over it would only repeat the import."""
        from .dispatch import handle_request

        if _uses_network(request):
            with self._importing, contextlib.suppress(Exception):  # the task will meet the same error, and report it
                importlib.import_module("..neural.optimise", __package__)
        return handle_request

    def remove_socket(self) -> None:
        if self.socket_folder:
            shutil.rmtree(self.socket_folder, ignore_errors=True)

    def exit(self) -> None:
        self.remove_socket()
        os._exit(1)


def _uses_network(request: dict[str, Any]) -> bool:
    options = request.get("options", {})
    has_other_method = options.get("method") not in (None, "hybrid", "auto")
    is_tuned = has_other_method or bool(options.get("loss") or options.get("iterations"))
    return is_tuned or options.get("quality") != "draft" or request.get("task") == "transfer"


def _remove_stale_sockets(folder: Path) -> None:
    """Remove the sockets that killed engines have left."""
    for path in folder.glob(f"{FOLDER_PREFIX}*/s"):
        with socket.socket(socket.AF_UNIX) as probe:
            if probe.connect_ex(str(path)) == errno.ECONNREFUSED:
                shutil.rmtree(path.parent, ignore_errors=True)
