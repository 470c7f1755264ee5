"""What the server holds for each visitor: pictures in memory, and a folder whose name nobody else can guess."""

import atexit
import contextlib
import re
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

from ..picture.picture import Picture
from .document import Document
from .outlines import Outliner
from .screen import for_screen
from .state import TabState

LIFETIME = 3600  # seconds after a visitor's last action
RECONNECTING = 15  # seconds without a page, after which it is taken for closed
MAX_BYTES = 2**32  # of all visitors' pictures; beyond it, whoever has been idle longest loses theirs


@dataclass
class Visitor:
    folder: Path
    token: str  # by which its pages are known. It is no part of any picture's address, which may be passed on.
    slots: dict[str, Document] = field(default_factory=dict)
    maps: dict[str, dict[str, Picture]] = field(default_factory=dict)  # by slot, and then by the file's name
    refusals: dict[str, str] = field(default_factory=dict)  # of the last upload, by slot
    closed: list[Document] = field(default_factory=list)  # the editor's earlier pictures, the latest last
    tabs: dict[str, TabState] = field(default_factory=dict)
    outliner: Outliner = field(default_factory=Outliner)
    lock: threading.RLock = field(default_factory=threading.RLock)  # is held while a history changes
    last_seen: float = 0.0  # the time of its last action
    last_open: float = 0.0  # the last time at which a page of its was connected
    _files: dict[str, list[Path]] = field(default_factory=dict)

    @property
    def nbytes(self) -> int:
        maps = [picture.data for material in list(self.maps.values()) for picture in list(material.values())]
        documents = [*self.slots.values(), *self.closed]
        return sum(each.nbytes for each in documents) + sum(each.nbytes for each in maps) + self.outliner.nbytes

    @property
    def has_left(self) -> bool:
        return time.time() > max(self.last_seen, self.last_open) + RECONNECTING

    def tab(self, key: str) -> TabState:
        return self.tabs.setdefault(key, TabState())

    def store(self, key: str, document: Document | None, screen: Image.Image | None = None) -> None:
        """Put a document into a slot and publish its screen copies, or with None empty the slot."""
        if document is None:
            self.slots.pop(key, None)
            for purpose in (key, f"{key}-original", f"{key}-overlay", f"{key}-detail"):
                self._delete_old_files(purpose, keep=0)
            return
        if not document.original_screen_copy.is_relative_to(self.folder):
            document.original_screen_copy = self.publish(f"{key}-original", for_screen(document.original()))
        document.screen_copy = (
            self.publish(key, screen or for_screen(document.picture))
            if document.history
            else document.original_screen_copy
        )
        self.slots[key] = document

    def publish(self, purpose: str, image: Image.Image, *, lossless: bool = False) -> Path:
        """Save the image where the page can fetch it."""
        lossless = lossless or image.has_transparency_data
        path = self.new_file(purpose, "picture.png" if lossless else "picture.jpg")
        coding: dict[str, Any] = {"compress_level": 1} if lossless else {"quality": 92, "subsampling": 0}
        image.save(path, icc_profile=image.info.get("icc_profile"), **coding)
        return path

    def new_file(self, purpose: str, name: str) -> Path:
        """The path for a new file. Older ones of that purpose are deleted, but for two that may still be fetched."""
        self._delete_old_files(purpose, keep=2)
        folder = self.folder / secrets.token_hex(8)
        folder.mkdir()
        self._files[purpose].append(folder)
        return folder / name

    def _delete_old_files(self, purpose: str, keep: int) -> None:
        folders = self._files.setdefault(purpose, [])
        while len(folders) > keep:
            shutil.rmtree(folders.pop(0), ignore_errors=True)


_visitors: dict[str, Visitor] = {}  # by token
_tokens: dict[str | None, str] = {}  # by Gradio's session
_lock = threading.RLock()


def visitors_folder() -> Path:
    """Within Gradio's own, from which it serves files without copying them."""
    return Path(get_upload_folder()).resolve() / "texengine"


def visitor_of(request: gr.Request) -> Visitor:
    """The request's visitor, made if it is new. If memory is short, others are dropped: closed pages first."""
    with _lock:
        token = _tokens.setdefault(request.session_hash, secrets.token_hex(16))
        visitor = _visitors.pop(token, None) or Visitor(visitors_folder() / secrets.token_hex(16), token)
        visitor.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        while _visitors and sum(each.nbytes for each in (visitor, *_visitors.values())) > MAX_BYTES:
            _forget(min(_visitors, key=lambda key: (not _visitors[key].has_left, _visitors[key].last_seen)))
        visitor.last_seen, _visitors[token] = time.time(), visitor
        return visitor


def introduce(request: gr.Request, token: object) -> None:
    """To Gradio, a reloaded page is a stranger. From now on, its requests are those of the visitor with this token."""
    if not (isinstance(token, str) and re.fullmatch("[0-9a-f]{32}", token)):
        return
    with _lock:
        # A button may have been pressed before the page had said who it is.
        if token not in _visitors and (hasty := _visitors.pop(_tokens.get(request.session_hash, ""), None)):
            hasty.token, _visitors[token] = token, hasty
        _tokens[request.session_hash] = token


def find_visitor(token: object) -> Visitor | None:
    return _visitors.get(token) if isinstance(token, str) else None


def sweep(lifetime: float = LIFETIME) -> None:
    """Drop visitors that have been idle for `lifetime`, and the folders that a killed server left."""
    with _lock:
        for key in [key for key, visitor in _visitors.items() if visitor.last_seen <= time.time() - lifetime]:
            _forget(key)
        for folder in set(visitors_folder().glob("*")) - {visitor.folder for visitor in _visitors.values()}:
            with contextlib.suppress(OSError):
                if folder.stat().st_mtime < time.time() - LIFETIME:
                    shutil.rmtree(folder)


def start_sweeping() -> None:
    def sweep_for_ever() -> None:
        while True:
            sweep()
            time.sleep(LIFETIME / 120)

    threading.Thread(target=sweep_for_ever, daemon=True).start()
    atexit.register(sweep, 0)


def _forget(token: str) -> None:
    visitor = _visitors.pop(token)
    for session in [session for session, known in _tokens.items() if known == token]:
        del _tokens[session]
    for tab in visitor.tabs.values():
        tab.stop()
    shutil.rmtree(visitor.folder, ignore_errors=True)
