"""The dialog's live preview: a draft at once, then the result, and the buttons that step through variations."""

from __future__ import annotations

import contextlib
import time
import traceback
from collections.abc import Hashable, Iterator

from gi.repository import Gimp, GLib, Gtk

from . import Refusal, log, pictures
from .arguments import LARGEST_INT
from .session import Result, Session
from .view import SIZE, View

TICK = 25  # milliseconds between looks at the engine
SETTLING = 0.25  # seconds that a setting must stay as it is, so that typing 512 does not start on 5 and 51
WATCHING = 0.5  # seconds between looks at the selection


class Preview:
    def __init__(self, config: Gimp.ProcedureConfig, session: Session) -> None:
        self._config, self._session, self._view = config, session, View()
        self._original: pictures.Pixbuf = None
        self._result: pictures.Pixbuf = None
        self._repeated, self._has_draft = False, False
        self._seeds: list[int] = []  # those before this one
        self._key: Hashable = None
        self._due: float | None = 0.0  # when to start afresh
        self._watched = 0.0

        self._before = _button(Gtk.ToggleButton, "Be_fore", "Show the picture as it is now.")
        self._actual = _button(Gtk.ToggleButton, "_100%", "Show it at its own size. Drag to look around.")
        self._previous = _button(Gtk.Button, "_Previous", "Go back to the variation before.")
        another = _button(Gtk.Button, "_Another", "Try the next variation.")
        buttons = Gtk.Box(spacing=6)
        for button in (self._before, self._actual):
            buttons.pack_start(button, False, False, 0)
            button.connect("toggled", lambda _: self._show())
        for button in (another, self._previous):
            buttons.pack_end(button, False, False, 0)
        another.connect("clicked", self._try_another)
        self._previous.connect("clicked", self._go_back)
        self._previous.set_sensitive(False)

        self._bar = Gtk.ProgressBar()
        self._status = Gtk.Label(xalign=0, yalign=0, wrap=True, max_width_chars=60, height_request=40)
        self.widget = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=6)
        for part in (self._view.widget, self._bar, buttons, self._status):
            self.widget.pack_start(part, False, False, 0)
        self.widget.show_all()
        self._handler = config.connect("notify", lambda *_: self._notice_changes())
        self._timer = GLib.timeout_add(TICK, self._tick, priority=GLib.PRIORITY_LOW)

    def close(self) -> None:
        """What is running goes on, since OK may be waiting for it."""
        GLib.source_remove(self._timer)
        self._config.disconnect(self._handler)

    def _try_another(self, button: Gtk.Button) -> None:
        self._seeds.append(self._config.get_property("seed"))
        self._use_seed((self._seeds[-1] + 1) % LARGEST_INT)

    def _go_back(self, button: Gtk.Button) -> None:
        self._use_seed(self._seeds.pop())

    def _use_seed(self, seed: int) -> None:
        self._previous.set_sensitive(bool(self._seeds))
        self._before.set_active(False)
        self._config.set_property("seed", seed)
        self._due = 0.0

    def _notice_changes(self) -> None:
        key = self._session.key(self._session.entry.values(self._config))
        if key != self._key:
            self._session.cancel()
            self._key, self._due = key, time.monotonic() + SETTLING

    def _tick(self) -> bool:
        with self._reported():
            if self._due is not None and time.monotonic() >= self._due:
                self._start()
            if time.monotonic() > self._watched + WATCHING:
                self._watched = time.monotonic()
                self._notice_changes()
            if result := self._session.poll():
                self._take(result)
            if running := self._session.running:
                self._bar.set_fraction(running.job.fraction)
                shown = "This is a draft, and OK will wait for the result. " if self._has_draft else ""
                self._status.set_text(f"{shown}{running.job.stage.capitalize()}…")
        return bool(GLib.SOURCE_CONTINUE)

    def _start(self) -> None:
        values = self._session.entry.values(self._config)
        self._due, self._key, self._has_draft = None, self._session.key(values), False
        work = self._session.prepare(values)
        finished = self._session.begin(values, work, draft_first=True)
        self._original, self._repeated = pictures.before(work, pictures.shown_area(work, SIZE)), work.repeated
        self._result = None
        if finished:
            self._take(finished)
        else:
            self._show()

    def _take(self, result: Result) -> None:
        area = pictures.shown_area(result.work, SIZE)
        self._result = pictures.after(result.work, area, self._original, result.job.patches)
        self._has_draft = result.is_draft
        self._bar.set_fraction(0)
        self._status.set_text(" ".join(["Finished.", *result.job.notes]))
        self._show()
        log.write("Shown")

    def _show(self) -> None:
        latest = self._result or self._original
        if latest is not None:
            picture = self._original if self._before.get_active() else latest
            self._view.show(picture, whole=not self._actual.get_active(), repeated=self._repeated, like=latest)

    @contextlib.contextmanager
    def _reported(self) -> Iterator[None]:
        """A mistake in the settings is no reason to close the dialog."""
        try:
            yield
        except Exception as error:
            log.write(traceback.format_exc())
            self._session.cancel()
            self._result = None
            self._bar.set_fraction(0)
            self._status.set_text(str(error) if isinstance(error, Refusal) else f"The preview failed: {error!r}")
            if self._original is None and (layer := self._session.target.layer).is_valid():
                self._original = pictures.whole(layer)
            self._show()


def _button(kind: type[Gtk.Button], label: str, help: str) -> Gtk.Button:
    return kind(label=label, use_underline=True, tooltip_text=help)
