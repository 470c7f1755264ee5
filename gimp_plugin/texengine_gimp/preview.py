"""The dialog's live preview: a draft at once, then the result, and the buttons that step through variations."""

from __future__ import annotations

import contextlib
import time
import traceback
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

from gi.repository import Gimp, GLib, Gtk

from . import Refusal, log, pixbufs
from .actions import Request
from .canvas import Canvas
from .layers import one_undo_step
from .retouching import Redo, Strokes
from .session import Result, Session
from .tools import RETOUCHING, Gesture, button
from .variations import Variation

TICK_MILLISECONDS = 25  # between polls of the engine
DEBOUNCE_SECONDS = 0.25  # for which a setting must stay as it is, so that typing 512 does not start on 5 and 51
SELECTION_POLL_SECONDS = 0.5
APPLIED = "Applied. Select the next thing in the image window, or close this with OK."


class Preview:
    """A timer drives it: each tick looks for changes, starts a job if one is due, and polls the one that is running."""

    def __init__(self, config: Gimp.ProcedureConfig, session: Session) -> None:
        self._config, self._session = config, session
        self._canvas = Canvas(session.target, RETOUCHING if session.entry.has_brushes else (), self._add_stroke)
        session.strokes = Strokes() if self._canvas.tools else None
        self._has_draft, self._apply_when_done = False, False
        self._history: list[Variation] = []  # those before the current one
        self._redos: dict[Hashable, tuple[Redo, ...]] = {}  # of the fills with other settings
        self._values, self._geometry = session.entry.values(config), session.geometry()
        self._restart_at: float | None = 0.0  # the time at which to start a new job
        self._last_check = time.monotonic()

        self._bar = Gtk.ProgressBar()
        self._status = Gtk.Label(xalign=0, yalign=0, wrap=True, max_width_chars=60, height_request=40)
        self.widget = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=6)
        if tools := self._canvas.tools:
            for switch in (tools.show_sources, tools.show_outline):
                tools.widget.pack_end(switch, False, False, 0)
            self.widget.pack_start(tools.widget, False, True, 0)
        self.widget.pack_start(self._canvas.view.widget, True, True, 0)
        for part in (self._bar, self._build_buttons(), self._status):
            self.widget.pack_start(part, False, True, 0)
        self.widget.show_all()
        with self._errors_in_status():
            self._prepare()  # so that the picture is there as the dialog opens
        self._handler = config.connect("notify", lambda *_: self._check_for_changes())
        self._timer = GLib.timeout_add(TICK_MILLISECONDS, self._tick, priority=GLib.PRIORITY_LOW)

    def close(self) -> None:
        """A running job goes on, since OK may be waiting for it."""
        GLib.source_remove(self._timer)
        self._config.disconnect(self._handler)
        self._check_for_changes()

    def _build_buttons(self) -> Gtk.Box:
        self._previous = button(Gtk.Button, "_Previous", "Take back the last variation or stroke.")
        another = button(Gtk.Button, "_Another", "Try the next variation: of the part, if one was just redone.")
        self._previous.connect("clicked", lambda _: self._switch_to(self._history.pop()))
        self._previous.set_sensitive(False)
        another.connect("clicked", lambda _: self._advance_to(self._variation.with_next_seed()))
        row = Gtk.Box(spacing=6)
        for each in (self._canvas.before, self._canvas.actual_size):
            row.pack_start(each, False, False, 0)
        if self._canvas.tools:
            apply = button(Gtk.Button, "Appl_y", "Put this fill in, and stay open for the next selection.")
            apply.connect("clicked", lambda _: setattr(self, "_apply_when_done", True))
            row.pack_end(apply, False, False, 0)
        for each in (another, self._previous):
            row.pack_end(each, False, False, 0)
        return row

    # Variations

    @property
    def _variation(self) -> Variation:
        return Variation(self._config.get_property("seed"), self._session.strokes)

    def _add_stroke(self, gesture: Gesture) -> None:
        self._advance_to(self._variation.with_stroke(gesture.tool, gesture.stroke))

    def _advance_to(self, variation: Variation) -> None:
        self._history.append(self._variation)
        self._switch_to(variation)

    def _switch_to(self, variation: Variation) -> None:
        self._previous.set_sensitive(bool(self._history))
        self._canvas.before.set_active(False)
        self._config.set_property("seed", variation.seed)  # first, since a new seed drops the session's redos
        self._session.cancel()
        self._session.strokes, self._restart_at = variation.strokes, 0.0

    # Jobs

    def _tick(self) -> bool:
        with self._errors_in_status():
            if time.monotonic() > self._last_check + SELECTION_POLL_SECONDS or self._apply_when_done:
                self._last_check = time.monotonic()
                self._check_for_changes()
            # Reaching the engine may block for a while, so the picture is painted first.
            if self._restart_at is not None and time.monotonic() >= self._restart_at and self._canvas.view.is_on_screen:
                self._start()
            if result := self._session.poll():
                self._show_result(result)
            if running := self._session.running:
                self._bar.set_fraction(running.job.fraction)
                shown = "This is a draft, and OK will wait for the result. " if self._has_draft else ""
                self._status.set_text(f"{shown}{running.job.stage.capitalize()}…")
            elif self._apply_when_done and self._restart_at is None:
                self._apply()
        return bool(GLib.SOURCE_CONTINUE)

    def _check_for_changes(self) -> None:
        """Schedule a new job if the settings, the selection or the layer's place have changed."""
        session = self._session
        values, geometry = session.entry.values(self._config), session.geometry()
        if (values, geometry) == (self._values, self._geometry):
            return
        before, after = _settings_of_fill(self._values), _settings_of_fill(values)
        if before != after:
            session.cancel()
            if session.strokes:  # a redo belongs to one fill, and comes back with it
                self._redos[before] = session.strokes.redos
                session.strokes = replace(session.strokes, redos=self._redos.get(after, ()))
        if geometry != self._geometry:
            self._reset()
        self._values, self._geometry, self._restart_at = values, geometry, time.monotonic() + DEBOUNCE_SECONDS

    def _reset(self) -> None:
        """With another selection, or after Apply or Undo, no earlier result is valid."""
        self._session.close()
        self._canvas.reset()
        self._session.strokes = self._session.strokes and Strokes(self._session.strokes.avoid)
        self._redos.clear()
        self._history.clear()
        self._previous.set_sensitive(False)
        self._apply_when_done = False

    def _prepare(self) -> Request:
        request = self._session.prepare(self._values)
        self._canvas.show_original(request)
        if self._canvas.tools:
            self._canvas.show_outline(pixbufs.read_selection(request))
        return request

    def _start(self) -> None:
        self._restart_at, self._has_draft = None, False
        if self._session.has_applied and self._session.target.selection_box() is None:
            self._status.set_text(APPLIED)
            return
        if latest := self._session.begin(self._prepare(), draft_first=True):
            self._show_result(latest)
        self._show_strokes()

    def _show_result(self, result: Result) -> None:
        self._canvas.show_result(result.request, result.patches)
        self._has_draft = result.is_draft
        self._bar.set_fraction(0)
        self._status.set_text(" ".join(["Finished.", *result.job.notes]))
        self._show_strokes()
        log.write(" ".join(["Shown", *result.job.notes]))

    def _show_strokes(self) -> None:
        """A Redo stroke is shown only until its result is."""
        strokes, running = self._session.strokes, self._session.running
        if strokes:
            done = max(0, len(running.strokes.redos) - 1) if running else len(strokes.redos)
            self._canvas.show_strokes(replace(strokes, redos=strokes.redos[done:]))

    def _apply(self) -> None:
        """Put the result in, and deselect, or the same place would be filled again."""
        self._apply_when_done, session = False, self._session
        with one_undo_step(session.target.image):
            session.apply(self._values, show_notes=False)
            Gimp.Selection.none(session.target.image)
        Gimp.displays_flush()
        self._canvas.hide_marks()
        self._check_for_changes()
        log.write("Applied")

    @contextlib.contextmanager
    def _errors_in_status(self) -> Iterator[None]:
        """An error is shown in the status line and the dialog stays open, since another setting may solve it."""
        try:
            yield
        except Exception as error:
            log.write(traceback.format_exc())
            session, self._apply_when_done = self._session, False
            session.cancel()
            self._bar.set_fraction(0)
            redo_failed = bool(session.strokes and session.strokes.redos and self._history)
            if redo_failed:  # the fill from before that stroke is still valid
                session.strokes = self._history.pop().strokes
                self._previous.set_sensitive(bool(self._history))
            self._status.set_text(str(error) if isinstance(error, Refusal) else f"The preview failed: {error!r}")
            self._show_strokes()
            self._canvas.show_after_error(keep_result=redo_failed)


def _settings_of_fill(values: dict[str, Any]) -> Hashable:
    """All but the one that only says where the result goes."""
    return tuple(item for item in values.items() if item[0] != "new_layer")
