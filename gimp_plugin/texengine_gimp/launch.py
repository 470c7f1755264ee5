"""How to start the engine. No part of this needs GIMP."""

from __future__ import annotations

import contextlib
import ctypes
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import texengine_wire as wire

from . import DECLARED, HOME, Refusal

REINSTALL = "Run `texengine install gimp` again in a terminal, or `texengine doctor` to learn more."
# GIMP's macOS and AppImage builds set these for their own Python. The engine must not inherit them.
GIMP_ONLY_VARIABLES = ("PYTHONHOME", "PYTHONPATH", "LD_PRELOAD", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")
IN_FLATPAK = Path("/.flatpak-info").exists()
# The installer prints the same command.
ALLOW_FLATPAK = "flatpak override --user --talk-name=org.freedesktop.Flatpak org.gimp.GIMP"
IDLE_SECONDS = 600
# The loop alone holds the engine's input, and lasts while GIMP and `cat` do. `cat` ends with the engine's output.
SHELL_LIFELINE = '{ while kill -0 "$1" && kill -0 $$; do /bin/sleep 1; done; } 2>/dev/null & exec /bin/cat >/dev/null'
_engines: list[subprocess.Popen[bytes]] = []  # so that their input stays open while this run lasts


def _record() -> dict[str, Any]:
    try:
        record = dict(json.loads((HOME / "engine.json").read_text("utf-8")))
        program, *arguments = map(str, record["command"])
        return {"command": [program, *arguments], "idle": float(record.get("idle", IDLE_SECONDS))}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise Refusal(f"The plug-in does not know where the engine is. {REINSTALL}") from error


def command() -> list[str]:
    program, *arguments = _record()["command"]
    if IN_FLATPAK:  # the sandbox's working folder may not exist outside it
        return ["flatpak-spawn", "--host", "--watch-bus", "--directory=/", program, *arguments]
    if not Path(program).exists():
        raise Refusal(f"The engine is no longer at {program}. {REINSTALL}")
    return [program, *arguments]


def installation_time() -> int:
    """When `texengine install gimp` last ran. An engine that was started before then may be of an older version."""
    return (HOME / "engine.json").stat().st_mtime_ns


def lifeline_command(pid: int) -> list[str]:
    """See lifeline.py. macOS kills GIMP's own Python unless GIMP is its parent, so there a shell does the same."""
    if sys.platform == "darwin":
        return ["/bin/sh", "-c", SHELL_LIFELINE, "lifeline", str(pid)]
    return [sys.executable, "-S", str(Path(__file__).with_name("lifeline.py")), str(pid)]


def start(log: Path) -> dict[str, Any]:
    """An engine that outlives this run of the plug-in. Returns its address and its key."""
    with log.open("ab") as output:
        options: dict[str, Any] = {
            "stderr": output,
            "cwd": log.parent,
            "start_new_session": True,
            "creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0),
        }
        with _without_gimps_libraries():
            engine = subprocess.Popen(
                command(), stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=_environment(), **options
            )
        assert engine.stdin and engine.stdout
        greeting = {
            "version": DECLARED["version"],
            "listen": str(_socket_folder(log.parent)),
            "idle": _record()["idle"],
        }
        wire.send(engine.stdin, greeting)
        answer, _ = wire.receive(engine.stdout)
        if answer["kind"] == "error":
            raise Refusal(answer["message"])
        _engines.append(engine)
        with contextlib.suppress(OSError):  # it then lasts only for this run
            subprocess.Popen(lifeline_command(os.getppid()), stdin=engine.stdout, stdout=engine.stdin, **options)
    return answer


def _environment() -> dict[str, str]:
    """GIMP's macOS bundle has a cache folder of its own, in which the engine would miss the installed weights."""
    gimps_own = (*GIMP_ONLY_VARIABLES, "XDG_CACHE_HOME") if sys.platform == "darwin" else GIMP_ONLY_VARIABLES
    return {name: value for name, value in os.environ.items() if name not in gimps_own}


@contextlib.contextmanager
def _without_gimps_libraries() -> Iterator[None]:
    """On Windows a child inherits GIMP's folder of DLLs, and would load those in place of its own."""
    if sys.platform != "win32":
        yield
        return
    kernel, folder = ctypes.WinDLL("kernel32"), ctypes.create_unicode_buffer(32768)
    kernel.GetDllDirectoryW(len(folder), folder)
    kernel.SetDllDirectoryW(None)
    try:
        yield
    finally:
        kernel.SetDllDirectoryW(folder.value or None)


def _socket_folder(profile: Path) -> Path:
    """A Flatpak's profile may have another path outside the sandbox. This folder has the same on both sides."""
    if IN_FLATPAK:
        return Path(os.environ["XDG_RUNTIME_DIR"], "app", os.environ["FLATPAK_ID"])
    return profile


def failure(reason: object) -> Refusal:
    advice = f"Allow GIMP to start it with `{ALLOW_FLATPAK}`. " if IN_FLATPAK else ""
    return Refusal(f"The engine could not be started ({reason}). {advice}{REINSTALL}")
