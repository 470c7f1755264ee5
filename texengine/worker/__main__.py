"""Check the plug-in's version, and then listen for its requests."""

import os

from .. import __version__
from ..parallel.process import tune_process
from .host import Host
from .server import serve_until_idle

OTHER_VERSION = "The plug-in and the engine are of different versions. Run `texengine install gimp` again."

if __name__ == "__main__":
    tune_process()
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library's stray print goes to the log
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, loading a DLL waits for any read of this one
    host = Host(source, sink, on_disconnect=lambda: os._exit(1))
    greeting, _ = host.receive()
    if greeting.get("version") == __version__:
        serve_until_idle(host, greeting["listen"], greeting["idle"])
    else:
        host.send({"kind": "error", "message": OTHER_VERSION})
    os._exit(0)  # an orderly exit would wait on the threads that read
