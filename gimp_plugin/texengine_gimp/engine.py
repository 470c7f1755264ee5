"""Running the engine as a child process, in its own environment."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO, Any

import texengine_wire as wire
from gi.repository import Gimp

from . import HOME, Refusal
from .pixels import Box, Patch, Surface

REINSTALL = "Run `texengine install gimp` again in a terminal, or `texengine doctor` to learn more."
# The macOS and AppImage builds set these for their own Python.
LEAKED = ("PYTHONHOME", "PYTHONPATH", "LD_PRELOAD", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")
IN_FLATPAK = Path("/.flatpak-info").exists()
ALLOW_FLATPAK = "flatpak override --user --talk-name=org.freedesktop.Flatpak org.gimp.GIMP"


def log_path() -> Path:
    return Path(Gimp.directory()) / "texengine.log"


def command() -> list[str]:
    try:
        program, *arguments = map(str, json.loads((HOME / "engine.json").read_text("utf-8"))["command"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise Refusal(f"The plug-in does not know where the engine is. {REINSTALL}") from error
    if IN_FLATPAK:
        return ["flatpak-spawn", "--host", "--watch-bus", program, *arguments]
    if not Path(program).exists():
        raise Refusal(f"The engine is no longer at {program}. {REINSTALL}")
    return [program, *arguments]


def run(task: str, surfaces: Mapping[str, Surface], options: Mapping[str, Any]) -> list[Patch]:
    """The patches that `task` makes, in the coordinates of the surface called "image"."""
    Gimp.progress_init("Starting the engine")
    layouts = {name: surface.layout() for name, surface in surfaces.items()}
    try:
        with log_path().open("ab") as log:
            child = subprocess.Popen(
                command(),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=Gimp.directory(),
                env={name: value for name, value in os.environ.items() if name not in LEAKED},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    except OSError as error:
        raise Refusal(f"The engine could not be started ({error}). {REINSTALL}") from error
    assert child.stdin and child.stdout
    try:
        wire.send(child.stdin, {"task": task, "surfaces": layouts, "options": options})
        return _converse(child.stdout, child.stdin, lambda name, box: surfaces[name].read(box))
    except (wire.WireError, OSError, KeyError, TypeError) as error:
        advice = f"Allow GIMP to start it with `{ALLOW_FLATPAK}`. " if IN_FLATPAK else ""
        raise Refusal(
            f"The engine stopped before it was done ({error}). {advice}If memory ran out, try a smaller area or "
            "draft quality. If it happens every time, run `texengine doctor` in a terminal."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            child.stdin.close()
        child.kill()
        child.wait()
        Gimp.progress_end()


def _converse(source: IO[bytes], sink: IO[bytes], read: Callable[[str, Box], bytes]) -> list[Patch]:
    patches, stage = [], None
    while True:
        message, payload = wire.receive(source)
        kind = message["kind"]
        if kind == "read":
            wire.send(sink, {}, read(message["surface"], Box(*message["box"])))
        elif kind == "progress":
            if message["stage"] != stage:
                stage = message["stage"]
                Gimp.progress_set_text(stage.capitalize())
            Gimp.progress_update(message["fraction"])
        elif kind == "patch":
            box = Box(*message["box"])
            patches.append(Patch(box, payload[: box.area], payload[box.area :]))
        elif kind == "done":
            return patches
        else:
            raise Refusal(message["message"])
