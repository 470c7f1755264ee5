"""Servers on this machine's loopback, and a browser to visit them with."""

import contextlib
import shutil
import socket
import subprocess
import threading
import urllib.request

import psutil
from playwright.sync_api import sync_playwright

from support import wait_for

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@contextlib.contextmanager
def serving(command, log, **options):
    """Run `command` with a free --port, and give its address and process once it answers."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"http://127.0.0.1:{port}"

    def answers():
        assert process.poll() is None, log.read_text()
        with contextlib.suppress(OSError):
            return urllib.request.urlopen(address, timeout=5).status == 200

    with log.open("w") as output:
        process = psutil.Popen([*command, "--port", str(port)], stdout=output, stderr=subprocess.STDOUT, **options)
        try:
            wait_for(answers, 180)
            yield address, process
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
            process.wait()


class Relay:
    """Passes connections on to a server of ours, and can drop them as a poor network does."""

    def __init__(self, address):
        self._target, self._listener = (
            ("127.0.0.1", int(address.rpartition(":")[2])),
            socket.create_server(("127.0.0.1", 0)),
        )
        self._open, self._is_down = [], False
        self.address = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    @contextlib.contextmanager
    def down(self):
        self._is_down = True
        while self._open:
            with contextlib.suppress(OSError), self._open.pop() as end:
                end.shutdown(socket.SHUT_RDWR)
        yield
        self._is_down = False

    def close(self):
        with self.down():
            self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while near := self._listener.accept()[0]:
                if self._is_down:
                    near.close()
                    continue
                self._open += [near, far := socket.create_connection(self._target)]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    @staticmethod
    def _pass_on(source, sink):
        with contextlib.suppress(OSError):
            while block := source.recv(65536):
                sink.sendall(block)
            sink.shutdown(socket.SHUT_WR)


@contextlib.contextmanager
def browser():
    """A browser whose pages can reach only the loopback. What else they ask for is listed in `outside`."""
    path = shutil.which("chromium")
    assert path, "Chromium is missing; run `make test-hosts HOSTS=browser`"
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=[*QUIET, "--no-first-run"])
        context = chromium.new_context(viewport={"width": 1320, "height": 940})
        context.outside = []
        context.route(
            lambda url: url.startswith("http") and not url.startswith("http://127.0.0.1:"),
            lambda route: (context.outside.append(route.request.url), route.abort()),
        )
        yield context
        chromium.close()
