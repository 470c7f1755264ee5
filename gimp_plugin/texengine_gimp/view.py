"""A window on a picture: whole or at 100%, perhaps repeated, and moved by dragging. It needs no Cairo bindings."""

from __future__ import annotations

import math

from gi.repository import Gdk, GdkPixbuf, Gtk

from .pictures import Pixbuf
from .pixels import Box

SIZE = Box(0, 0, 420, 560)
REPEATS = 2.2  # along a side, when a repeated picture is seen whole
CHECK, LIGHT, DARK = 8, 0x999999, 0x666666


class View:
    def __init__(self) -> None:
        self._image = Gtk.Image()
        self._image.set_size_request(SIZE.width, SIZE.height)
        self.widget = Gtk.EventBox(child=self._image, valign=Gtk.Align.START, halign=Gtk.Align.CENTER)
        self.widget.add_events(Gdk.EventMask.BUTTON1_MOTION_MASK)
        self.widget.connect("button-press-event", self._grab)
        self.widget.connect("motion-notify-event", self._drag)
        self._picture: Pixbuf = None
        self._repeated = False
        self._centre = (0.5, 0.5)  # the place in the picture, across and down, that is in the middle
        self._pointer = (0.0, 0.0)

    def show(self, picture: Pixbuf, *, whole: bool, repeated: bool, like: Pixbuf) -> None:
        """The scale is that which suits `like`, so that before and after have the same."""
        room = min(SIZE.width / like.get_width(), SIZE.height / like.get_height()) / (REPEATS if repeated else 1)
        if whole:
            self._centre = (0.0, 0.0) if repeated else (0.5, 0.5)  # where four copies meet
            if room < 1:
                width, height = (max(1, round(side * room)) for side in (picture.get_width(), picture.get_height()))
                picture = picture.scale_simple(width, height, GdkPixbuf.InterpType.BILINEAR)
        self._picture, self._repeated = picture, repeated
        self._draw()

    def _grab(self, widget: Gtk.Widget, event: Gdk.EventButton) -> None:
        self._pointer = event.x, event.y

    def _drag(self, widget: Gtk.Widget, event: Gdk.EventMotion) -> None:
        if self._picture is None:
            return
        across = self._centre[0] - (event.x - self._pointer[0]) / self._picture.get_width()
        down = self._centre[1] - (event.y - self._pointer[1]) / self._picture.get_height()
        self._centre = (across, down) if self._repeated else (min(max(across, 0), 1), min(max(down, 0), 1))
        self._pointer = event.x, event.y
        self._draw()

    def _draw(self) -> None:
        picture = self._picture
        width, height = picture.get_width(), picture.get_height()
        screen = GdkPixbuf.Pixbuf.new(GdkPixbuf.Colorspace.RGB, True, 8, SIZE.width, SIZE.height)
        screen.fill(0)
        for top in self._starts(height, SIZE.height, self._centre[1]):
            for left in self._starts(width, SIZE.width, self._centre[0]):
                part = Box(0, 0, height, width).moved(top, left).overlap(SIZE)
                if part.area:
                    picture.composite_color(
                        *(screen, part.left, part.top, part.width, part.height, left, top, 1, 1),
                        *(GdkPixbuf.InterpType.NEAREST, 255, part.left, part.top, CHECK, LIGHT, DARK),
                    )
        self._image.set_from_pixbuf(screen)

    def _starts(self, side: int, room: int, centre: float) -> range:
        """Where each copy begins along one side of the window."""
        start = math.floor(room / 2 - centre * side)
        if self._repeated:
            return range(start % side - side, room, side)
        start = (room - side) // 2 if side <= room else min(0, max(start, room - side))
        return range(start, start + 1)
