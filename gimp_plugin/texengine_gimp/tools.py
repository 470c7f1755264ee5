"""The row of tools above a preview, and the clicks and strokes that are made with them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gi.repository import Gdk, Gtk

from . import overlays
from .overlays import Projection
from .pixbufs import Pixbuf
from .pixels import Box
from .retouching import Stroke
from .view import View

TOOLS = {
    "click": ("Clic_k", "Click a thing, or drag a box around it."),
    "brush": ("_Brush", "Brush over a thing, or circle it."),
    "avoid": ("Avo_id", "Paint over, or draw around, what the fill must not copy."),
    "source": ("From here", "Paint over, or draw around, all that the fill may copy."),
    "redo": ("Re_do", "Paint over a part of the fill, and only that is made again."),
}
POINTING, RETOUCHING = ("click", "brush"), ("avoid", "source", "redo")
SIZE_RANGE = 6, 200, 2  # of the brush, in the window's pixels: the least, the most and a step
DEFAULT_SIZE = 40
SPACING = 0.25  # between the points of a stroke, as a share of the brush's radius
SLIP = 6  # of the window's pixels: a shorter drag is a click


class Gesture(NamedTuple):
    tool: str
    stroke: Stroke  # a click has one point, and a box two corners
    adds: bool  # Shift was held
    takes_away: bool  # Ctrl was held, or the right button was used


class Tools:
    def __init__(self, view: View, names: Sequence[str], on_gesture: Callable[[Gesture], None]) -> None:
        self._view, self._on_gesture = view, on_gesture
        self._points: list[tuple[float, float]] = []  # of the gesture that is being made
        self._pointer: tuple[float, float] | None = None
        self.is_panning = False  # the space bar is held

        self._buttons = {name: button(Gtk.ToggleButton, *TOOLS[name]) for name in names}
        self.size = Gtk.Scale.new_with_range(Gtk.Orientation.HORIZONTAL, *SIZE_RANGE)
        self.size.set_properties(draw_value=False, width_request=70, tooltip_text="The brush's size")
        self.size.set_value(DEFAULT_SIZE)
        self.show_outline = button(Gtk.CheckButton, "Ou_tline", "Show the edge of what is marked.")
        self.show_outline.set_active(True)
        self.show_sources = button(Gtk.CheckButton, "Sho_w sources", "Tint what the fill was copied from, in green.")

        self.widget = Gtk.Box(spacing=6)
        for each in self._buttons.values():
            self.widget.pack_start(each, False, False, 0)
            each.connect("toggled", self._on_toggled)
        self.widget.pack_start(self.size, False, False, 0)
        for switch in (self.show_sources, self.show_outline):  # which the window places
            switch.connect("toggled", lambda _: view.redraw())
        self.size.connect("value-changed", lambda _: view.redraw())
        view.widget.add_events(Gdk.EventMask.LEAVE_NOTIFY_MASK)
        view.widget.connect("button-press-event", self._on_press)
        view.widget.connect("motion-notify-event", self._on_motion)
        view.widget.connect("button-release-event", self._on_release)
        view.widget.connect("leave-notify-event", self._on_leave)

    @property
    def tool(self) -> str | None:
        return next((name for name, each in self._buttons.items() if each.get_active()), None)

    @property
    def is_pointed_at(self) -> bool:
        """Whether the pointer is over the picture."""
        return self._pointer is not None

    def choose(self, name: str) -> None:
        self._buttons[name].set_active(True)

    def draw_gesture(self, screen: Pixbuf, projection: Projection) -> None:
        """The stroke or the box that is being made, and the brush's ring."""

        def draw(stroke: Stroke, colour: overlays.Colour, *, hollow: bool = False) -> None:
            part = projection.covered(Box.around(stroke.points, stroke.radius + 2 / projection.scale))
            if part.area:
                mask = overlays.rasterise([stroke], projection.cut_to(part))
                overlays.tint(screen, part, overlays.outline(mask, part) if hollow else mask, colour)

        if self.tool == "click" and len(self._points) > 1:
            (x, y), (far_x, far_y) = self._points
            corners = (x, y), (far_x, y), (far_x, far_y), (x, far_y), (x, y)
            draw(Stroke(corners, 1 / projection.scale), overlays.OUTLINE)
        elif self.tool and self.tool != "click":
            if self._points:
                draw(self._stroke(self._points), overlays.PAINTS[self.tool])
            if self._pointer:
                draw(self._stroke([self._pointer]), overlays.OUTLINE, hollow=True)

    def _stroke(self, points: list[tuple[float, float]]) -> Stroke:
        diameter = 2 * SLIP if self.tool == "click" else self.size.get_value()
        return Stroke(tuple(points), diameter / 2 / self._view.projection.scale)

    def _on_toggled(self, chosen: Gtk.ToggleButton) -> None:
        for each in self._buttons.values():
            if chosen.get_active() and each is not chosen:
                each.set_active(False)
        self._view.redraw()

    def _on_press(self, widget: Gtk.Widget, event: Gdk.EventButton) -> bool:
        self._view.widget.get_toplevel().set_focus(None)  # so that keys no longer go to a field
        is_ours = event.button == Gdk.BUTTON_PRIMARY or (event.button == Gdk.BUTTON_SECONDARY and self.tool in POINTING)
        if self.tool and is_ours and not self.is_panning:
            # GTK would merge the moves that come while the dialog is busy, and the stroke would cut corners.
            event.window.set_event_compression(False)
            is_second_click = event.type != Gdk.EventType.BUTTON_PRESS and self.tool == "click"
            self._points = [] if is_second_click else [self._view.projection.from_window(event.x, event.y)]
            self._view.redraw()
        return bool(self._points)

    def _on_motion(self, widget: Gtk.Widget, event: Gdk.EventMotion) -> bool:
        self._pointer = self._view.projection.from_window(event.x, event.y)
        if self._points:
            self._extend(self._pointer)
        if self._points or self.tool not in (None, "click"):
            self._view.redraw()
        return bool(self._points)

    def _extend(self, place: tuple[float, float]) -> None:
        """A mouse may report a thousand places a second, so one that is close to the one before it is replaced."""
        last_two, radius = self._points[-2:], self._stroke([]).radius
        if self.tool == "click":
            self._points[1:] = [place] if math.dist(self._points[0], place) > radius else []
            return
        if len(last_two) == 2 and math.dist(*last_two) < SPACING * radius:
            self._points.pop()
        self._points.append(place)

    def _on_release(self, widget: Gtk.Widget, event: Gdk.EventButton) -> None:
        points, self._points = self._points, []
        if points and self.tool:
            takes_away = event.button == Gdk.BUTTON_SECONDARY or has_command_key(event)
            adds = bool(event.state & Gdk.ModifierType.SHIFT_MASK)
            self._on_gesture(Gesture(self.tool, self._stroke(points), adds, takes_away))
            self._view.redraw()

    def _on_leave(self, widget: Gtk.Widget, event: Gdk.EventCrossing) -> None:
        self._pointer = None
        self._view.redraw()


def has_command_key(event: Gdk.Event) -> bool:
    """Ctrl, or on a Mac the Command key."""
    keymap = Gdk.Keymap.get_for_display(event.window.get_display())
    return bool(event.state & keymap.get_modifier_mask(Gdk.ModifierIntent.PRIMARY_ACCELERATOR))


def button(kind: type[Gtk.Button], label: str, help: str) -> Gtk.Button:
    return kind(label=label, use_underline=True, tooltip_text=help)
