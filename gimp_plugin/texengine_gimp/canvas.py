"""What a preview shows: the original or the result, the part of it that is in view, and the overlays."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

from gi.repository import Gtk

from . import pixbufs
from .actions import Request
from .overlays import Mask, Overlays, Projection
from .pixbufs import Pixbuf
from .pixels import Box, Patch, bounds, patches_on
from .retouching import SOURCES, Stroke, Strokes
from .target import Target
from .tools import Gesture, Tools, button
from .view import View


class Canvas:
    def __init__(self, target: Target, tools: Sequence[str], on_gesture: Callable[[Gesture], None]) -> None:
        self._target, self.view = target, View(self._draw_overlays)
        self.tools = Tools(self.view, tools, on_gesture) if tools else None
        self._request: Request | None = None
        self._original: Pixbuf = None
        self._original_of: Hashable = None
        self._result: tuple[Pixbuf, list[Box]] | None = None
        self._overlays = Overlays()

        self.before = button(Gtk.ToggleButton, "Be_fore", "Show the picture as it is now.")
        self.actual_size = button(Gtk.ToggleButton, "_100%", "Show it at its own size. Scroll to zoom.")
        self.before.connect("toggled", lambda _: self._update_picture())
        self.actual_size.connect("toggled", lambda _: self.reframe())
        if self.tools:
            self.tools.show_sources.connect("toggled", lambda _: self.reframe())

    def show_original(self, request: Request) -> None:
        """Show what a new request is to change. The view moves only if that is another area."""
        earlier, self._request, self._result = self._request, request, None
        subject = pixbufs.shown_area(request), request.rasters["image"].frame, request.hidden
        if subject != self._original_of:
            self._original, self._original_of = pixbufs.read_original(self._target, request), subject
        self._overlay(sources=None, frame=request.rasters["image"].frame)
        self._update_picture()
        if earlier is None or (earlier.focus, earlier.size) != (request.focus, request.size):
            self.reframe()

    def show_result(self, request: Request, patches: Sequence[Patch]) -> None:
        self._result = pixbufs.read_result(self._target, request, self._original, patches) if patches else None
        sources = patches_on(SOURCES, patches)[-1:]
        self._overlay(sources=next(((each.box, pixbufs.from_mask(each.changed, each.box)) for each in sources), None))
        self._update_picture()

    def show_outline(self, outline: Mask | None, *, tinted: bool = False) -> None:
        self._overlay(outline=outline, marked=outline if tinted else None)

    def show_strokes(self, strokes: Strokes, marking: Sequence[Stroke] = ()) -> None:
        """`marking` is what has yet to be outlined."""
        self._overlay(strokes=strokes, marking=tuple(marking))

    def show_after_error(self, *, keep_result: bool) -> None:
        """If no request could be made at all, the whole layer is shown."""
        if not keep_result:
            self._result = None
        self._update_picture()
        if self._request is None and self._target.layer.is_valid():
            whole = bounds(self._target.layer).at_origin()
            self.view.show(pixbufs.read_layer(self._target.layer, whole), whole, repeated=False)
            self.view.look_at(whole)

    def hide_marks(self) -> None:
        self._overlay(outline=None, sources=None, strokes=Strokes(self._overlays.strokes.avoid))

    def reset(self) -> None:
        """Forget the request and its pictures. The last picture stays in view until there is another."""
        self._request, self._original, self._original_of, self._result = None, None, None, None

    def reframe(self) -> None:
        """Look at what is to change, with enough around it to judge it by, and at its sources if they are shown."""
        if self._request is None:
            return
        focus, area = self._request.focus, pixbufs.shown_area(self._request)
        if not self._request.repeated:
            focus = focus.grown(max(focus.height, focus.width) // 2)
            if self.tools and self._overlays.sources and self.tools.show_sources.get_active():
                focus = focus.union(self._overlays.sources[0])
            focus = focus.overlap(area)
        self.view.look_at(self._request.size or focus, 1 if self.actual_size.get_active() else None)

    def _overlay(self, **changes: Any) -> None:
        self._overlays = replace(self._overlays, **changes)
        self.view.redraw()

    def _update_picture(self) -> None:
        if self._request is None:
            return
        area, repeated = pixbufs.shown_area(self._request), self._request.repeated
        result = None if self.before.get_active() else self._result
        if self._request.size:
            self.view.show(result[0] if result else self._original, area.at_origin(), repeated=repeated)
        else:
            self.view.show(self._original, area, repeated=repeated, patched=result)

    def _draw_overlays(self, screen: Pixbuf, projection: Projection) -> None:
        if self.tools:
            shown = replace(
                self._overlays,
                outline=self._overlays.outline if self.tools.show_outline.get_active() else None,
                sources=self._overlays.sources if self.tools.show_sources.get_active() else None,
            )
            shown.draw(screen, projection)
            self.tools.draw_gesture(screen, projection)
