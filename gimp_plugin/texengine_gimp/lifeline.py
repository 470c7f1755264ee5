"""A program that lives as long as the process whose id it is given, or until its own input closes.

It holds the engine's input open, and has the engine's output as its own input. So each ends with the other, and both
with GIMP. The engine cannot watch GIMP itself, since a sandbox may hide one from the other.
"""

import os
import select
import sys
import threading
import time


def wait_for_exit(pid: int) -> None:
    if sys.platform == "win32":
        import _winapi

        _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, pid), _winapi.INFINITE)
        return
    try:
        select.select([os.pidfd_open(pid)], [], [])
    except (AttributeError, OSError):  # only recent Linux has that
        while True:
            os.kill(pid, 0)  # raises once it is gone, and does nothing before
            time.sleep(1)


def leave_with_the_engine() -> None:
    while os.read(0, 4096):
        pass
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=leave_with_the_engine, daemon=True).start()
    try:
        wait_for_exit(int(sys.argv[1]))
    finally:
        os._exit(0)
