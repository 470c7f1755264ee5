"""The slot that is painted on. web/editor.js is its half in the browser."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from starlette.concurrency import run_in_threadpool

from ..errors import TexengineError
from ..imaging.regions import Box
from ..masks.reading import read_avoid_mask, read_coverage
from ..options import Settings
from ..progress import Progress, Reporter
from ..tasks.common.weights import can_find_things
from .document import Document
from .job import describe
from .screen import as_overlay, for_screen
from .slot import Slot, Value, file_url
from .strokes import Painting
from .visitors import Visitor, find_visitor

MAX_CLOSED = 4  # pictures that can be reopened
DETAIL_SIDE = 4096  # the most pixels that a screen has across


class Editor(Slot):
    markup = ("slot.html", "editor.html")
    scripts = (
        *Slot.scripts,
        "view.js",
        "painting.js",
        "overlay.js",
        "detail.js",
        "editor.js",
        "pointers.js",
        "keys.js",
    )

    def __init__(self, key: str, title: str, masks: dict[str, str]) -> None:
        """`masks` gives, for each brush, the key of the slot whose uploaded mask is shown with its paint."""

        # The page calls these by their names. Gradio would run a plain function on the server's only event loop.
        async def detail(query: Any) -> str:
            return await run_in_threadpool(detail_url, key, query)

        async def outline(query: Any) -> dict[str, Any]:
            return await run_in_threadpool(self._outline, query)

        super().__init__(key, title, height=440, main=True, server_functions=[detail, outline])
        self.masks = masks

    def put(self, visitor: Visitor, document: Document | None) -> None:
        """The picture that gives way can be reopened. Of too many the oldest goes, one without removals first."""
        with visitor.lock:
            visitor.closed += filter(None, [visitor.slots.get(self.key)])
            if len(visitor.closed) > MAX_CLOSED:
                del visitor.closed[min(range(MAX_CLOSED), key=lambda index: bool(visitor.closed[index].history))]
            super().put(visitor, document)

    def reopen(self, visitor: Visitor) -> Document:
        """The open picture goes to the back of the row, so that reopening again reaches each in turn."""
        with visitor.lock:
            document = replace(visitor.closed.pop(), original_screen_copy=Path())
            visitor.closed[:0] = filter(None, [visitor.slots.get(self.key)])
            super().put(visitor, document)
        return document

    def value(self, visitor: Visitor) -> Value:
        value: Value = super().value(visitor) | {"closed": visitor.closed[-1].name if visitor.closed else ""}
        if (document := visitor.slots.get(self.key)) is None:
            return value
        jobs = list(visitor.tab(self.tab).jobs)
        preview = jobs[0].preview if jobs else None
        value |= {
            "identity": document.identity,
            "shape": document.picture.shape,
            "original": file_url(document.original_screen_copy),
            "removals": len(document.history),
            "used": sorted(document.used_strokes),
            "running": sorted(stroke for job in jobs for stroke in job.strokes),
            "previewed": sorted(jobs[0].strokes) if preview else [],
            "preview": file_url(Path(preview[1])) if preview else "",
            "knowsThings": can_find_things(Settings()),
            "masks": {},
        }
        for kind, key in self.masks.items():
            try:
                if key in visitor.slots:
                    value["masks"][kind] = file_url(_overlay(visitor, key, kind, document))
            except TexengineError as error:
                value["message"] = f"⚠️ {error}"
        return value

    def _outline(self, query: Any) -> dict[str, Any]:
        """The address of a layer's mask, and why any click took nothing. With no layer, only look at the picture."""
        visitor = find_visitor(query.get("token")) if isinstance(query, dict) else None
        if visitor is None or (document := visitor.slots.get(self.key)) is None:
            return {}
        visitor.last_seen, tab, layer = time.time(), visitor.tab(self.tab), str(query.get("layer"))

        def report(progress: Progress) -> None:
            if (status := describe(progress)) != tab.finding:
                tab.finding = status
                tab.changed()

        try:
            if layer not in self.masks:
                visitor.outliner.look(document, Reporter(report))
                return {}
            painting = Painting.parse(str(query.get("painting")))
            mask, failures = visitor.outliner.mask_of(document, painting, layer, Reporter(report))
            shown = visitor.publish(f"{self.key}-{layer}", as_overlay(mask * np.uint8(255)))
            return {"url": file_url(shown), "failures": failures}
        except TexengineError as error:
            return {"error": str(error)}
        finally:
            if tab.finding:
                tab.finding = ""
                tab.changed()


def _overlay(visitor: Visitor, key: str, kind: str, document: Document) -> Path:
    """The file that shows an uploaded mask as the engine reads it. The upload may be a painted copy of the picture."""
    mask = visitor.slots[key]
    if document.identity not in mask.overlays:
        if kind == "avoid":
            coverage = read_avoid_mask(mask.picture, document.picture) * np.uint8(255)
        else:
            coverage = read_coverage(mask.picture, document.picture)
        mask.overlays = {document.identity: visitor.publish(f"{key}-overlay", as_overlay(coverage))}
    return mask.overlays[document.identity]


def detail_url(key: str, query: Any) -> str:
    """The URL of the part that a zoomed page shows, at the picture's own resolution. Empty if there is no such part."""
    try:
        visitor, box, original = find_visitor(query["token"]), Box(*map(int, query["box"])), bool(query["original"])
    except (ValueError, TypeError, KeyError, OverflowError):
        return ""
    if visitor is None or (document := visitor.slots.get(key)) is None:
        return ""
    if min(box.shape) < 1 or box.within(document.picture.shape) != box:
        return ""
    part = for_screen(document.part(box, original=original), DETAIL_SIDE)
    return file_url(visitor.publish(f"{key}-detail", part, lossless=max(box.shape) <= DETAIL_SIDE / 2))
