"""What the server holds for each open page: its pictures in memory, and a folder whose name nobody else can guess."""

import atexit
import contextlib
import secrets
import shutil
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import gradio as gr
from gradio.utils import get_upload_folder
from PIL import Image

from ..imaging.picture import Picture
from .job import Job
from .removal import Removal
from .screen import for_screen

LIFETIME = 3600  # seconds after a visitor's last action
MOST_BYTES = 2**32  # of all visitors' pictures; beyond it, whoever has been idle longest loses theirs


@dataclass
class Held:
    picture: Picture
    name: str  # of its file
    history: tuple[Removal, ...] = ()
    shown: Path = Path()  # its copy for the screen


@dataclass
class Visitor:
    folder: Path
    slots: dict[str, Held] = field(default_factory=dict)
    job: Job | None = None
    seen: float = 0.0
    _files: dict[str, list[Path]] = field(default_factory=dict)

    def hold(self, key: str, held: Held | None, screen: Image.Image | None = None) -> None:
        if held is None:
            self.slots.pop(key, None)
            self._retire(key, keep=0)
        else:
            held.shown = self.publish(key, screen or for_screen(held.picture))
            self.slots[key] = held

    def publish(self, purpose: str, image: Image.Image) -> Path:
        clear = image.has_transparency_data
        path = self.new_file(purpose, "picture.png" if clear else "picture.jpg")
        coding: dict[str, Any] = {"compress_level": 1} if clear else {"quality": 92, "subsampling": 0}
        image.save(path, icc_profile=image.info.get("icc_profile"), **coding)
        return path

    def new_file(self, purpose: str, name: str) -> Path:
        """It replaces the older ones of that purpose, but for a few that the browser may still be fetching."""
        self._retire(purpose, keep=2)
        folder = self.folder / secrets.token_hex(8)
        folder.mkdir()
        self._files[purpose].append(folder)
        return folder / name

    def stop(self) -> None:
        if self.job:
            self.job.stop()

    def _retire(self, purpose: str, keep: int) -> None:
        folders = self._files.setdefault(purpose, [])
        while len(folders) > keep:
            shutil.rmtree(folders.pop(0), ignore_errors=True)


_visitors: dict[str | None, Visitor] = {}  # by browser tab, the longest idle first
_lock = threading.RLock()


def visitors_folder() -> Path:
    """Within Gradio's own, from which it serves files without copying them."""
    return Path(get_upload_folder()).resolve() / "texengine"


def visitor_of(request: gr.Request) -> Visitor:
    with _lock:
        visitor = _visitors.pop(request.session_hash, None) or Visitor(visitors_folder() / secrets.token_hex(16))
        visitor.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        while _visitors and sum(map(_bytes_held, (visitor, *_visitors.values()))) > MOST_BYTES:
            _forget(next(iter(_visitors)))
        visitor.seen, _visitors[request.session_hash] = time.time(), visitor
        return visitor


def leave(request: gr.Request) -> None:
    _forget(request.session_hash)


def sweep(lifetime: float = LIFETIME) -> None:
    """Also takes what an earlier server left when it was killed."""
    with _lock:
        for key in [key for key, visitor in _visitors.items() if visitor.seen <= time.time() - lifetime]:
            _forget(key)
        for folder in set(visitors_folder().glob("*")) - {visitor.folder for visitor in _visitors.values()}:
            with contextlib.suppress(OSError):
                if folder.stat().st_mtime < time.time() - LIFETIME:
                    shutil.rmtree(folder)


def keep_tidy() -> None:
    def patrol() -> None:
        while True:
            sweep()
            time.sleep(LIFETIME / 120)

    threading.Thread(target=patrol, daemon=True).start()
    atexit.register(sweep, 0)


def _forget(key: str | None) -> None:
    with _lock:
        if visitor := _visitors.pop(key, None):
            visitor.stop()
            shutil.rmtree(visitor.folder, ignore_errors=True)


def _bytes_held(visitor: Visitor) -> int:
    slots = list(visitor.slots.values())
    return sum(held.picture.data.nbytes + sum(step.old.nbytes for step in held.history) for held in slots)
