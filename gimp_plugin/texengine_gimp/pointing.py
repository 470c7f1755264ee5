"""The window of Remove Objects and Select Object: the whole picture, with tools above it and settings beside it."""

from __future__ import annotations

from collections.abc import Callable

from gi.repository import Gdk, Gimp, GLib, Gtk

from .dialog import add_expander, close_dialog, fill_side_by_side, new_dialog
from .menu import MenuEntry
from .preview import TICK_MILLISECONDS
from .target import Target
from .tools import button, has_command_key
from .workbench import Workbench

SHARE_OF_SCREEN = 0.92
CONTROLS_WIDTH = 230  # pixels
BRUSH_STEP = 1.25


def run_window(procedure: Gimp.Procedure, config: Gimp.ProcedureConfig, entry: MenuEntry, target: Target) -> bool:
    """Let the user mark things, and apply what comes of it. False if they cancel."""
    dialog = new_dialog(procedure, config)
    bench = Workbench(entry, config, target)
    window = _Window(dialog, config, entry, bench)
    timer = GLib.timeout_add(TICK_MILLISECONDS, window.tick, priority=GLib.PRIORITY_LOW)
    try:
        while (accepted := window.run()) is None:
            pass
        if accepted:
            bench.apply()
        return accepted
    finally:
        GLib.source_remove(timer)
        window.close()
        close_dialog(dialog)


class _Window:
    def __init__(self, dialog: Gtk.Dialog, config: Gimp.ProcedureConfig, entry: MenuEntry, bench: Workbench) -> None:
        assert bench.canvas.tools
        self._dialog, self._config, self._bench, self._tools = dialog, config, bench, bench.canvas.tools
        self._bar, self._status = (
            Gtk.ProgressBar(),
            Gtk.Label(xalign=0, yalign=0, wrap=True, max_width_chars=60, height_request=36),
        )
        self._is_finishing = False

        add_expander(dialog, entry.arguments)
        names = [argument.name for argument in entry.arguments if not argument.expert]
        controls = dialog.fill_box("controls", [*names, "expert"])
        controls.set_spacing(6)
        for position, each in enumerate(self._build_buttons()):
            controls.pack_start(each, False, False, 0)
            controls.reorder_child(each, position)
            each.show_all()
        picture = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=4)
        for part in (self._build_tools(), bench.canvas.view.widget, self._bar, self._status):
            picture.pack_start(part, part is bench.canvas.view.widget, True, 0)
        picture.show_all()
        fill_side_by_side(dialog, picture, controls, CONTROLS_WIDTH)

        screen = Gdk.Display.get_default().get_monitor_at_point(*dialog.get_position()).get_workarea()
        dialog.set_default_size(int(SHARE_OF_SCREEN * screen.width), int(SHARE_OF_SCREEN * screen.height))
        dialog.connect("key-press-event", self._on_key, True)
        dialog.connect("key-release-event", self._on_key, False)
        dialog.connect("focus-in-event", lambda *_: self._on_focus())
        dialog.connect("response", self._on_response)
        self._handler = config.connect("notify", lambda *_: bench.follow_settings())
        self._tools.choose("click")
        bench.follow_image()

    def run(self) -> bool | None:
        """Whether the user accepted the work or gave it up. None if the window is to stay open."""
        bench = self._bench
        if not self._dialog.run():
            return False if bench.only_selects or not bench.history.work.steps or self._asks_to_discard() else None
        bench.remove_held()
        self._is_finishing = bench.follow_image()
        while self._is_finishing and not bench.is_done and not bench.message:
            Gtk.main_iteration()
        return True if self._is_finishing and not bench.message else None

    def tick(self) -> bool:
        bench, history = self._bench, self._bench.history
        bench.tick()
        job = bench.remover.running
        self._bar.set_fraction(job.fraction if job else 0)
        if (status := "Finishing. " * self._is_finishing + bench.status) != self._status.get_text():
            self._status.set_text(status)
        self._undo.set_sensitive(len(history.done) > 1)
        self._redo.set_sensitive(bool(history.undone))
        self._remove.set_sensitive(history.work.is_held)
        self._another.set_sensitive(bool(history.work.steps) and not history.work.is_held)
        return bool(GLib.SOURCE_CONTINUE)

    def close(self) -> None:
        self._config.disconnect(self._handler)
        self._bench.close()

    def _build_tools(self) -> Gtk.Box:
        bench, row = self._bench, self._tools.widget
        people = _button("All _people", "Mark everyone. Then click those who stay.", bench.mark_people)
        self._remove = _button("Re_move", "Remove those who are marked (Enter).", bench.remove_held)
        for each in [people] if bench.only_selects else [people, self._remove]:
            row.pack_start(each, False, False, 0)
        return row

    def _build_buttons(self) -> list[Gtk.Widget]:
        bench, view, before = self._bench, self._bench.canvas.view, self._bench.canvas.before
        self._undo = _button("", "Undo (Ctrl+Z)", bench.undo)
        self._redo = _button("", "Redo (Ctrl+Shift+Z)", bench.redo)
        for each, icon in ((self._undo, "edit-undo"), (self._redo, "edit-redo")):
            each.set_properties(image=Gtk.Image(icon_name=icon), always_show_image=True)
        fit = _button("_Fit", "Show the whole picture (0).", bench.canvas.reframe)
        actual = _button(
            "_100%", "Show its own pixels (1). Scroll to zoom; space and drag pans.", lambda: view.zoom_to(1)
        )
        row = Gtk.Box(spacing=6)
        for each in (self._undo, self._redo, fit, actual):
            row.pack_start(each, True, True, 0)
        help = "Make the last removal or repair again, with these settings."
        self._another = _button("_Another variation", help, bench.vary)
        compare = button(Gtk.Button, "Hold for original", "Hold this, or the O key.")
        compare.connect("pressed", lambda _: before.set_active(True))
        compare.connect("released", lambda _: before.set_active(False))
        switches = self._tools.show_outline, self._tools.show_sources
        return [row] if bench.only_selects else [row, self._another, compare, *switches, Gtk.Separator()]

    def _on_key(self, dialog: Gtk.Dialog, event: Gdk.EventKey, pressed: bool) -> bool:
        bench, size, key = self._bench, self._tools.size, Gdk.keyval_name(Gdk.keyval_to_lower(event.keyval))
        is_shifted = event.state & Gdk.ModifierType.SHIFT_MASK
        actions: dict[str, Callable[[], object]] = {}
        if has_command_key(event):
            actions = {"z": bench.redo if is_shifted else bench.undo, "y": bench.redo}
        elif isinstance(dialog.get_focus(), Gtk.Editable) or event.state & Gdk.ModifierType.MOD1_MASK:
            return False
        elif key == "o":
            bench.canvas.before.set_active(pressed)
            return True
        elif key == "space" and (self._tools.is_pointed_at or self._tools.is_panning):
            self._tools.is_panning = pressed
            return True
        else:
            actions = {
                "0": bench.canvas.reframe,
                "1": lambda: bench.canvas.view.zoom_to(1),
                "bracketleft": lambda: size.set_value(size.get_value() / BRUSH_STEP),
                "bracketright": lambda: size.set_value(size.get_value() * BRUSH_STEP),
            }
            if bench.history.work.is_held and not bench.only_selects:
                actions["Return"] = bench.remove_held
        if pressed and key in actions:
            actions[key]()
        return key in actions

    def _on_response(self, dialog: Gtk.Dialog, response: int) -> None:
        """Cancel, while OK is waiting for the results, goes back to the work."""
        self._is_finishing &= response == Gtk.ResponseType.OK

    def _on_focus(self) -> bool:
        self._tools.is_panning = False  # a key's release may have gone to another window
        self._bench.canvas.before.set_active(False)
        self._bench.follow_image()
        return False

    def _asks_to_discard(self) -> bool:
        question = Gtk.MessageDialog(
            transient_for=self._dialog,
            modal=True,
            title="Discard the removals?",
            text="Discard the removals?",
            secondary_text="They are not in the image until you press OK.",
        )
        question.add_buttons("_Go back", Gtk.ResponseType.CANCEL, "_Discard", Gtk.ResponseType.ACCEPT)
        answer = question.run()
        question.destroy()
        return bool(answer == Gtk.ResponseType.ACCEPT)


def _button(label: str, help: str, action: Callable[[], object]) -> Gtk.Button:
    made = button(Gtk.Button, label, help)
    made.connect("clicked", lambda _: action())
    return made
