"""A stand-in for Keras's server on the loopback."""

import contextlib
import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import BaseRequestHandler

from texengine.weights.published import KERAS_VGG19


class Publisher(ThreadingHTTPServer):
    """`manner` names the method of Handler that answers. `asked` has each request's Range, or None."""

    def __init__(self, content):
        super().__init__(("127.0.0.1", 0), Handler)
        self.content, self.manner, self.asked, self.closing = content, "whole", [], threading.Event()
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.url, self.checksum = f"{self.address}/{KERAS_VGG19.name}", f"md5:{hashlib.md5(content).hexdigest()}"

    def preamble(self, package="texengine"):
        """Python that points another process's engine here."""
        return (
            f"from {package}.weights import published\n"
            f"vars(published.KERAS_VGG19).update(url={self.url!r}, checksum={self.checksum!r})\n"
        )

    def handle_error(self, request, client_address):
        """Clients hang up on purpose."""


@contextlib.contextmanager
def publishing(content, tls=None):
    with Publisher(content) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
            server.url = server.url.replace("http:", "https:")
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()


class SocksProxy(BaseRequestHandler):
    """Speaks just enough SOCKS 5 to be asked for a host. It then answers as that host itself, and reaches nothing."""

    def handle(self):
        self.request.recv(16)
        self.request.sendall(b"\5\0")
        self.server.asked.append(self.request.recv(512)[5:-2].decode())
        self.request.sendall(b"\5\0\0\1" + bytes(6))
        Handler(self.request, self.client_address, self.server)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.headers["Range"])
        getattr(self, "whole" if self.path == "/moved" else self.server.manner)()

    def do_CONNECT(self):
        """As a proxy, it reaches nothing."""
        self.server.asked.append(self.path)
        self.send_error(502)

    def log_message(self, *arguments):
        pass

    def begin(self, content, status=200):
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        return memoryview(content)

    def whole(self):
        self.wfile.write(self.begin(self.server.content))

    def slow(self):
        content, step = self.begin(self.server.content), 2**22
        for start in range(0, len(content), step):
            self.wfile.write(content[start : start + step])
            time.sleep(0.12)

    def cut_off(self):
        self.wfile.write(self.begin(self.server.content)[: 2**24])

    def wrong(self):
        self.wfile.write(self.begin(self.server.content[:-1] + b"?"))

    def login_page(self):
        self.wfile.write(self.begin(b"<html>Sign in to this network</html>"))

    def endless(self):
        self.send_response(200)
        self.end_headers()
        for _ in range(8):  # long enough to seem so
            self.wfile.write(self.server.content)

    def redirected(self):
        self.send_response(302)
        self.send_header("Location", "/moved")
        self.end_headers()

    def missing(self):
        self.send_error(404)

    def dropped(self):
        pass

    def silent(self):
        self.server.closing.wait(60)

    def trickling(self):
        content = self.begin(self.server.content)
        for position in range(600):
            self.wfile.write(content[position : position + 1])
            if self.server.closing.wait(0.1):
                return
