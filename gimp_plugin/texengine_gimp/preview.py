"""The dialog's live preview: a draft at once, then the result, and the buttons that step through variations."""

from __future__ import annotations

import contextlib
import time
import traceback
from collections.abc import Iterator
from dataclasses import replace

from gi.repository import Gimp, GLib, Gtk

from . import Refusal, log, pictures
from .actions import Work, one_undo_step
from .arguments import LARGEST_INT
from .overlays import Projection
from .pixels import bounds
from .retouching import SOURCES, Redo, Stroke, Strokes, on
from .session import Result, Session
from .tools import Tools, button
from .view import View

TICK = 25  # milliseconds between looks at the engine
SETTLING = 0.25  # seconds that a setting must stay as it is, so that typing 512 does not start on 5 and 51
WATCHING = 0.5  # seconds between looks at the selection
APPLIED = "Applied. Select the next thing in the image window, or close this with OK."


class Preview:
    def __init__(self, config: Gimp.ProcedureConfig, session: Session) -> None:
        self._config, self._session, self._view = config, session, View(self._decorate)
        self._tools = Tools(self._view, self._take_stroke) if session.entry.retouches else None
        session.strokes = Strokes() if self._tools else None
        self._work: Work | None = None
        self._original: pictures.Pixbuf = None
        self._result: pictures.Pixbuf = None
        self._has_draft, self._apply_when_done = False, False
        self._history: list[tuple[int, Strokes | None]] = []  # the seeds and strokes before these
        self._values, self._place = session.entry.values(config), session.place()
        self._due: float | None = 0.0  # when to start afresh
        self._watched = time.monotonic()

        self._bar = Gtk.ProgressBar()
        self._status = Gtk.Label(xalign=0, yalign=0, wrap=True, max_width_chars=60, height_request=40)
        self.widget = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=6)
        for part in (self._tools and self._tools.widget, self._view.widget, self._bar, self._buttons(), self._status):
            if part:
                self.widget.pack_start(part, part is self._view.widget, True, 0)
        self.widget.show_all()
        with self._reported():  # so that the picture is there as the dialog opens
            self._prepare()
        self._handler = config.connect("notify", lambda *_: self._notice_changes())
        self._timer = GLib.timeout_add(TICK, self._tick, priority=GLib.PRIORITY_LOW)

    def close(self) -> None:
        """What is running goes on, since OK may be waiting for it."""
        GLib.source_remove(self._timer)
        self._config.disconnect(self._handler)
        self._notice_changes()

    def _buttons(self) -> Gtk.Box:
        self._before = button(Gtk.ToggleButton, "Be_fore", "Show the picture as it is now.")
        self._actual = button(Gtk.ToggleButton, "_100%", "Show it at its own size. Scroll to zoom, and drag to pan.")
        self._previous = button(Gtk.Button, "_Previous", "Take back the last variation or stroke.")
        another = button(Gtk.Button, "_Another", "Try the next variation: of the part, if one was just redone.")
        self._before.connect("toggled", lambda _: self._show())
        self._actual.connect("toggled", lambda _: self._frame())
        self._previous.connect("clicked", lambda _: self._go_to(*self._history.pop()))
        self._previous.set_sensitive(False)
        another.connect("clicked", lambda _: self._try_another())
        row = Gtk.Box(spacing=6)
        for each in (self._before, self._actual):
            row.pack_start(each, False, False, 0)
        if self._tools:
            apply = button(Gtk.Button, "Appl_y", "Put this fill in, and stay open for the next selection.")
            apply.connect("clicked", lambda _: setattr(self, "_apply_when_done", True))
            self._tools.show_sources.connect("toggled", lambda _: self._frame())
            row.pack_end(apply, False, False, 0)
        for each in (another, self._previous):
            row.pack_end(each, False, False, 0)
        return row

    # Variations and strokes

    def _try_another(self) -> None:
        seed, strokes = self._config.get_property("seed"), self._session.strokes
        if strokes and strokes.redos:
            *earlier, last = strokes.redos
            self._step_to(seed, replace(strokes, redos=(*earlier, last._replace(seed=last.seed + 1))))
        else:
            self._step_to((seed + 1) % LARGEST_INT, strokes)

    def _take_stroke(self, brush: str, stroke: Stroke) -> None:
        seed, strokes = self._config.get_property("seed"), self._session.strokes or Strokes()
        if brush == "avoid":
            self._step_to(seed, Strokes((*strokes.avoid, stroke)))
        else:
            last_seed = strokes.redos[-1].seed if strokes.redos else seed
            self._step_to(seed, replace(strokes, redos=(*strokes.redos, Redo(stroke, last_seed + 1))))

    def _step_to(self, seed: int, strokes: Strokes | None) -> None:
        self._history.append((self._config.get_property("seed"), self._session.strokes))
        self._go_to(seed, strokes)

    def _go_to(self, seed: int, strokes: Strokes | None) -> None:
        self._previous.set_sensitive(bool(self._history))
        self._before.set_active(False)
        self._config.set_property("seed", seed)
        self._session.cancel()
        self._session.strokes, self._due = strokes, 0.0

    # The work

    def _notice_changes(self) -> None:
        session = self._session
        values, place = session.entry.values(self._config), session.place()
        if (values, place) == (self._values, self._place):
            return
        if place != self._place:
            self._start_over()
        session.cancel()
        session.strokes = session.strokes and session.strokes.up_to(0)  # a redo belongs to one fill
        self._values, self._place, self._due = values, place, time.monotonic() + SETTLING

    def _start_over(self) -> None:
        """With another selection, or after Apply or Undo, nothing that was made still holds."""
        self._session.close()
        pictures.forget()
        self._history.clear()
        self._previous.set_sensitive(False)
        self._work, self._original, self._result, self._apply_when_done = None, None, None, False

    def _tick(self) -> bool:
        with self._reported():
            if time.monotonic() > self._watched + WATCHING or self._apply_when_done:
                self._watched = time.monotonic()
                self._notice_changes()
            if self._due is not None and time.monotonic() >= self._due:
                self._start()
            if result := self._session.poll():
                self._take(result)
            if running := self._session.running:
                self._bar.set_fraction(running.job.fraction)
                shown = "This is a draft, and OK will wait for the result. " if self._has_draft else ""
                self._status.set_text(f"{shown}{running.job.stage.capitalize()}…")
            elif self._apply_when_done and self._due is None:
                self._apply()
        return bool(GLib.SOURCE_CONTINUE)

    def _prepare(self) -> Work:
        earlier, self._work = self._work, self._session.prepare(self._values)
        work, self._result = self._work, None
        self._original = pictures.before(work, pictures.shown_area(work))
        if self._tools:
            self._tools.selection, self._tools.sources = pictures.selection(work), None
        self._show()
        if earlier is None or (earlier.focus, earlier.size) != (work.focus, work.size):
            self._frame()
        return work

    def _start(self) -> None:
        self._due, self._has_draft = None, False
        if self._session.applied and self._session.target.selected() is None:
            self._status.set_text(APPLIED)
            return
        if latest := self._session.begin(self._values, self._prepare(), draft_first=True):
            self._take(latest)
        self._mark_strokes()

    def _take(self, result: Result) -> None:
        area = pictures.shown_area(result.work)
        self._result = pictures.after(result.work, area, self._original, result.patches)
        self._has_draft = result.is_draft
        if self._tools:
            sources = on(SOURCES, result.patches)[-1]
            self._tools.sources = sources.box, pictures.of_mask(sources.changed, sources.box)
        self._bar.set_fraction(0)
        self._status.set_text(" ".join(["Finished.", *result.job.notes]))
        self._mark_strokes()
        self._show()
        log.write(" ".join(["Shown", *result.job.notes]))

    def _apply(self) -> None:
        """It also deselects, or the same place would be filled again."""
        self._apply_when_done, session = False, self._session
        with one_undo_step(session.target.image):
            session.apply(self._values, tell=False)
            Gimp.Selection.none(session.target.image)
        Gimp.displays_flush()
        if self._tools:
            self._tools.selection = self._tools.sources = None
        self._view.redraw()
        self._notice_changes()
        log.write("Applied")

    # The picture

    def _show(self) -> None:
        picture = self._original if self._before.get_active() else self._result or self._original
        if self._work and picture is not None:
            area = pictures.shown_area(self._work)
            self._view.show(picture, area if not self._work.size else area.inside(area), repeated=self._work.repeated)

    def _frame(self) -> None:
        """What is to change, with enough around it to judge it by, and its sources if they are shown."""
        if self._work is None:
            return
        focus, area = self._work.focus, pictures.shown_area(self._work)
        if not self._work.repeated:
            focus = focus.grown(max(focus.height, focus.width) // 2)
            if self._tools and self._tools.sources and self._tools.show_sources.get_active():
                focus = focus.union(self._tools.sources[0])
            focus = focus.overlap(area)
        self._view.look_at(self._work.size or focus, 1 if self._actual.get_active() else None)

    def _mark_strokes(self) -> None:
        strokes, running = self._session.strokes, self._session.running
        if self._tools and strokes:
            done = max(0, len(running.strokes.redos) - 1) if running else len(strokes.redos)
            self._tools.avoided = strokes.avoid
            self._tools.redoing = tuple(redo.stroke for redo in strokes.redos[done:])
            self._view.redraw()

    def _decorate(self, screen: pictures.Pixbuf, projection: Projection) -> None:
        if self._tools:
            self._tools.decorate(screen, projection)

    @contextlib.contextmanager
    def _reported(self) -> Iterator[None]:
        """A mistake in the settings is no reason to close the dialog."""
        try:
            yield
        except Exception as error:
            log.write(traceback.format_exc())
            session, self._apply_when_done = self._session, False
            session.cancel()
            self._bar.set_fraction(0)
            if session.strokes and session.strokes.redos and self._history:  # the fill before that stroke is sound
                _, session.strokes = self._history.pop()
                self._previous.set_sensitive(bool(self._history))
            else:
                self._result = None
            self._status.set_text(str(error) if isinstance(error, Refusal) else f"The preview failed: {error!r}")
            self._mark_strokes()
            self._show()
            if self._work is None and (layer := session.target.layer).is_valid():
                whole = bounds(layer).inside(bounds(layer))
                self._view.show(pictures.whole(layer), whole, repeated=False)
                self._view.look_at(whole)
