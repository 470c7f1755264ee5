"""Serve one request on standard input and output, or stay and listen for more."""

import os

from ..parallel.process import tune_process
from .host import Host

if __name__ == "__main__":
    tune_process()
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library's stray print goes to the log
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, loading a DLL waits for any read of this one
    # GIMP's Cancel kills a plug-in outright, and the closed pipe is the only sign of it.
    host = Host(source, sink, on_disconnect=lambda: os._exit(1))
    request, _ = host.receive()
    if "listen" in request:
        from .server import serve_until_idle

        serve_until_idle(host, request["listen"], request["idle"])
    else:
        from .dispatch import handle_request

        handle_request(host, request)
    os._exit(0)  # an orderly exit would wait on the threads that read
