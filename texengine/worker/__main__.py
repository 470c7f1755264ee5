"""Serve one request on standard input and output."""

import gc
import os
import traceback

from ..errors import explain
from .parent import Parent
from .requests import serve

if __name__ == "__main__":
    gc.set_threshold(200_000)  # importing torch makes many objects and no garbage
    parent = Parent()
    try:
        serve(parent)
        parent.send({"kind": "done"})
    except Exception as error:
        traceback.print_exc()
        parent.send({"kind": "error", "message": explain(error) or f"The engine failed: {error!r}. Please report it."})
    os._exit(0)  # an orderly exit would wait on the thread that reads
