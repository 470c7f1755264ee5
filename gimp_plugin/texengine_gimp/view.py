"""A window on a picture, which may be repeated. It fills the room that it is given, and zooms and pans."""

from __future__ import annotations

import math
from collections.abc import Callable

from gi.repository import Gdk, GdkPixbuf, GLib, Gtk

from .overlays import Projection, blank
from .pixbufs import Pixbuf
from .pixels import Box

Patched = tuple[Pixbuf, list[Box]]  # a picture, and the boxes in which it differs from another
MIN_WINDOW = Box(0, 0, 400, 560)
REPEATS = 2.2  # along a side, when a repeated picture is seen whole
ZOOM_STEP, MAX_ZOOM = 2**0.25, 8  # the factor for one notch of the wheel, and the largest scale
CHECK_SIZE, LIGHT, DARK = 8, 0x999999, 0x666666  # the checkerboard behind transparent pixels


class View:
    """Boxes and positions are in the pixels of the raster that the picture is a part of."""

    def __init__(self, draw_overlays: Callable[[Pixbuf, Projection], None]) -> None:
        self._image, self._draw_overlays = Gtk.Image(), draw_overlays
        self._layout = Gtk.Layout()  # which, unlike the image, can shrink again
        self._layout.put(self._image, 0, 0)
        self._layout.set_size_request(MIN_WINDOW.width, MIN_WINDOW.height)
        self._layout.connect("size-allocate", self._on_resize)
        self.widget = Gtk.EventBox(child=self._layout, above_child=True, hexpand=True, vexpand=True)
        self.widget.add_events(Gdk.EventMask.POINTER_MOTION_MASK | Gdk.EventMask.SCROLL_MASK)
        # These run after the brushes' handlers, which consume a drag that paints.
        self.widget.connect_after("button-press-event", self._on_press)
        self.widget.connect_after("motion-notify-event", self._on_motion)
        self.widget.connect("scroll-event", self._on_scroll)

        self._window, self._area, self._focus = MIN_WINDOW, MIN_WINDOW, MIN_WINDOW
        self._picture: Pixbuf = None
        self._patched: Patched | None = None
        self._shrunk: Pixbuf = None  # the picture, if it is shown smaller,
        self._scaled: Pixbuf = None  # and the same with its patched parts
        self._repeated, self._redraw_due = False, False
        self.is_on_screen = False  # whether a picture has been painted yet
        self._image.connect("realize", lambda image: image.get_frame_clock().connect("after-paint", self._on_painted))
        self._scale: float | None = None  # None fits the focus
        self._centre, self._pointer = (0.0, 0.0), (0.0, 0.0)

    def show(self, picture: Pixbuf, area: Box, *, repeated: bool, patched: Patched | None = None) -> None:
        """A `patched` copy is shown in its place. A large picture is slow to shrink, and that is then done once."""
        if picture is not self._picture:
            self._shrunk = None
        self._picture, self._patched, self._scaled = picture, patched, None
        self._area, self._repeated = area, repeated
        self.redraw()

    def zoom_to(self, scale: float) -> None:
        """About the middle of what is in view."""
        self._centre = self.projection.from_window(self._window.width / 2, self._window.height / 2)
        self._scale = scale
        self.redraw()

    def look_at(self, focus: Box, scale: float | None = None) -> None:
        """Centre on `focus`, at `scale` or else to fit. A repeated picture is centred where four copies meet."""
        self._focus, self._scale = focus, scale
        middle = (focus.left + focus.right) / 2, (focus.top + focus.bottom) / 2
        self._centre = (self._area.left, self._area.top) if self._repeated else middle
        self.redraw()

    @property
    def projection(self) -> Projection:
        scale, window, area = self._scale or self._scale_to_fit(self._focus), self._window, self._area
        left = self._offset(area.width * scale, window.width, (self._centre[0] - area.left) * scale)
        top = self._offset(area.height * scale, window.height, (self._centre[1] - area.top) * scale)
        return Projection(window, scale, left - area.left * scale, top - area.top * scale)

    def redraw(self) -> None:
        """Schedule one drawing, however often this is called before it happens."""
        if not self._redraw_due:
            self._redraw_due = True
            GLib.idle_add(self._draw)

    def _scale_to_fit(self, box: Box) -> float:
        available = min(self._window.width / box.width, self._window.height / box.height)
        return min(1, available / (REPEATS if self._repeated else 1))

    def _offset(self, side: float, available: int, centre: float) -> int:
        """Where the picture begins along one side of the window."""
        start = math.floor(available / 2 - centre)
        if self._repeated:
            return start
        return int(available - side) // 2 if side <= available else min(0, max(start, math.ceil(available - side)))

    def _on_painted(self, clock: Gdk.FrameClock) -> None:
        self.is_on_screen |= self._image.get_allocated_width() > 1 and not self._redraw_due

    def _on_resize(self, widget: Gtk.Widget, available: Gdk.Rectangle) -> None:
        if (window := Box(0, 0, available.height, available.width)) != self._window:
            self._window = window
            self.redraw()

    def _on_press(self, widget: Gtk.Widget, event: Gdk.EventButton) -> None:
        self._pointer = event.x, event.y

    def _on_motion(self, widget: Gtk.Widget, event: Gdk.EventMotion) -> None:
        if event.state & (Gdk.ModifierType.BUTTON1_MASK | Gdk.ModifierType.BUTTON2_MASK):
            self._pin(self.projection.from_window(*self._pointer), event.x, event.y)
            self._pointer = event.x, event.y

    def _on_scroll(self, widget: Gtk.Widget, event: Gdk.EventScroll) -> None:
        notches = {Gdk.ScrollDirection.UP: 1, Gdk.ScrollDirection.DOWN: -1}.get(event.direction, 0)
        before = self.projection
        self._scale = min(max(before.scale * ZOOM_STEP**notches, self._scale_to_fit(self._area)), MAX_ZOOM)
        self._pin(before.from_window(event.x, event.y), event.x, event.y)

    def _pin(self, place: tuple[float, float], x: float, y: float) -> None:
        """Bring this place of the picture to that point of the window."""
        scale = self.projection.scale
        self._centre = place[0] + (self._window.width / 2 - x) / scale, place[1] + (self._window.height / 2 - y) / scale
        self.redraw()

    def _draw(self) -> bool:
        self._redraw_due = False
        if self._picture is None:
            return bool(GLib.SOURCE_REMOVE)
        projection, screen = self.projection, blank(self._window)
        picture, magnified = self._patched[0] if self._patched else self._picture, max(1, projection.scale)
        width, height = (max(1, round(side * projection.scale)) for side in (picture.get_width(), picture.get_height()))
        if projection.scale < 1:
            if self._scaled is None or self._scaled.get_width() != width:
                self._scaled = self._shrink(width, height)
            picture = self._scaled
        first_left, first_top = map(round, projection.to_window(self._area.left, self._area.top))
        for top in self._copy_offsets(first_top, height, self._window.height):
            for left in self._copy_offsets(first_left, width, self._window.width):
                part = Box(0, 0, height, width).moved(top, left).overlap(self._window)
                if part.area:
                    picture.composite_color(
                        *(screen, part.left, part.top, part.width, part.height, left, top, magnified, magnified),
                        *(GdkPixbuf.InterpType.NEAREST, 255, part.left, part.top, CHECK_SIZE, LIGHT, DARK),
                    )
        self._draw_overlays(screen, projection)
        self._image.set_from_pixbuf(screen)
        return bool(GLib.SOURCE_REMOVE)

    def _shrink(self, width: int, height: int) -> Pixbuf:
        if self._shrunk is None or self._shrunk.get_width() != width:
            self._shrunk = self._picture.scale_simple(width, height, GdkPixbuf.InterpType.BILINEAR)
        if self._patched is None:
            return self._shrunk
        (picture, changed), shrunk = self._patched, self._shrunk.copy()
        across, down = width / picture.get_width(), height / picture.get_height()
        for box in changed:
            part = Box.around([(box.left * across, box.top * down), (box.right * across, box.bottom * down)], 0)
            part = part.overlap(Box(0, 0, height, width))
            place = part.left, part.top, part.width, part.height
            picture.scale(shrunk, *place, 0, 0, across, down, GdkPixbuf.InterpType.BILINEAR)
        return shrunk

    def _copy_offsets(self, start: int, side: int, available: int) -> range:
        """Where each copy of the picture begins along one side of the window."""
        return range(start % side - side, available, side) if self._repeated else range(start, start + 1)
