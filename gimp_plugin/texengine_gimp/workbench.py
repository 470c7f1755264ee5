"""The work in Remove Objects or Select Object, kept in step with the engine, the canvas and the image."""

from __future__ import annotations

import contextlib
import traceback
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace

from gi.repository import Gimp

from . import Refusal, gestures, log, pixbufs
from .canvas import Canvas
from .menu import MenuEntry
from .overlays import Mask
from .pixels import Patch
from .remover import Failure, Remover, chains
from .retouching import Stroke, Strokes
from .steps import History, Mark, Settings, Work
from .target import Target
from .tools import POINTING, RETOUCHING, TOOLS, Gesture

OWN_SETTINGS = ("shadow", "snap_to_things", "new_layer", "operation")  # which the engine's fill does not take
THUMBNAIL_SIDE = 128  # pixels, at which a change to the image is looked for
HINTS = {
    "start": "Click a thing to remove it, or drag a box around it. With Brush, paint over it or circle it.",
    "removed": "Finished. Mark the next thing, or correct this one: Shift adds, and Ctrl takes away.",
    "held": "Click those who stay, or any who were missed. Then press Remove.",
    "select": "Click a thing, drag a box around it, or brush over it. A click on what is marked takes that part away.",
}


class Workbench:
    """The window calls `tick` again and again."""

    def __init__(self, entry: MenuEntry, config: Gimp.ProcedureConfig, target: Target) -> None:
        self._entry, self._config, self._target = entry, config, target
        self.only_selects = entry.points == "select"
        self.history, self.message = History(), ""
        self.canvas = Canvas(target, POINTING if self.only_selects else POINTING + RETOUCHING, self._on_gesture)
        self._size, self._values = self._image_size(), entry.values(config)
        self._open()

    @property
    def is_done(self) -> bool:
        return self.remover.is_done(self.history.work.steps)

    @property
    def status(self) -> str:
        if self.message:
            return self.message
        if job := self.remover.running:
            return f"{job.stage.capitalize()}… You can mark things meanwhile."
        work, tool = self.history.work, self.canvas.tools and self.canvas.tools.tool
        if tool in RETOUCHING:
            return TOOLS[tool][1]
        hint = "select" if self.only_selects else "held" if work.is_held else "removed" if work.steps else "start"
        return " ".join([HINTS[hint], *(self.remover.notes if work.steps else [])])

    def tick(self) -> None:
        with self._errors_in_status():
            if self.remover.advance(self.history.work.steps):
                self._show()

    def close(self) -> None:
        self.remover.close()

    # What the user does

    def mark_people(self) -> None:
        self._change(lambda work: gestures.with_all_people(work, self._settings()))

    def remove_held(self) -> None:
        if self.history.work.is_held and not self.only_selects:
            self._change(lambda work: work.revised(-1, is_held=False, settings=self._settings()))

    def vary(self) -> None:
        self._change(lambda work: work.varied(self._settings()))

    def undo(self) -> None:
        self.history.undo()
        self._refresh()

    def redo(self) -> None:
        self.history.redo()
        self._refresh()

    def follow_settings(self) -> None:
        """They hold for later steps, and for one that is still held. Finished ones stay as they are."""
        before, self._values = self._values, self._entry.values(self._config)
        if self.history.work.is_held and before["shadow"] != self._values["shadow"]:
            self._change(lambda work: work.revised(-1, settings=self._settings()))
        if before.get("new_layer") != self._values.get("new_layer"):
            self.follow_image()

    def follow_image(self) -> bool:
        """GIMP stays usable beside the window. If the picture was edited there, the steps are made again on it.

        Returns whether the result can be applied.
        """
        self.message = ""
        with self._errors_in_status():
            if not self._target.layer.is_valid() or self._image_size() != self._size:
                raise Refusal("The image has lost its layer or changed its size. Undo that there, to go on here.")
            if self._appearance() != self._opened_as:
                self.remover.close()
                self._target.close()
                self.canvas.reset()
                self._open()
            self._request = self._entry.action(self._target, **self._values)
            self._show()
        return not self.message

    def apply(self) -> None:
        steps = self.history.work.steps
        patches = (
            list(filter(None, [self.remover.outline(steps)])) if self.only_selects else self.remover.patches(steps)
        )
        if patches:
            self._request.apply(self._target, patches)

    def _on_gesture(self, gesture: Gesture) -> None:
        frame, (x, y) = self._request.focus, gesture.stroke.points[0]
        if len(gesture.stroke.points) == 1 and not (0 <= x < frame.width and 0 <= y < frame.height):
            return  # beside the picture
        modes = {"snap": self._values["snap_to_things"], "hold": self.only_selects}
        self._change(lambda work: gestures.after_gesture(work, gesture, self.remover, self._settings(), **modes))

    def _change(self, change: Callable[[Work], Work]) -> None:
        with self._errors_in_status():
            self.history.add(change(self.history.work))
            self._refresh()

    def _refresh(self) -> None:
        self.message = ""
        with self._errors_in_status():
            self._show()

    # The image and the canvas

    def _open(self) -> None:
        self._opened_as = self._appearance()
        # Where the result goes does not change what is read, and a locked layer must not keep the window shut.
        self._request = self._entry.action(self._target, **self._values | {"new_layer": True})
        self.remover: Remover = Remover(self._request, self._values["device"])
        self._shown: Hashable = None
        self.canvas.show_original(self._request)

    def _image_size(self) -> tuple[int, int]:
        return self._target.image.get_width(), self._target.image.get_height()

    def _appearance(self) -> Hashable:
        return self._target.image.get_thumbnail_data(THUMBNAIL_SIDE, THUMBNAIL_SIDE)[0].get_data()

    def _settings(self) -> Settings:
        options = tuple(item for item in self._values.items() if item[0] not in OWN_SETTINGS)
        return Settings(self._values["shadow"], options)

    def _show(self) -> None:
        work, remover = self.history.work, self.remover
        patches = remover.patches(work.steps)
        if (shown := (*patches, self._values.get("new_layer"))) != self._shown:
            self.canvas.show_result(self._request, patches)
            self._shown = shown
        outline = remover.latest_outline(work.steps)
        self.canvas.show_outline(outline and _as_mask(outline), tinted=work.is_held)
        strokes = work.steps[-1].strokes if work.steps else Strokes()
        waiting = [
            step.marks[-1] for chain in chains(work.steps) if (step := chain[-1]).marks and not remover.outline(chain)
        ]
        self.canvas.show_strokes(
            replace(strokes, avoid=work.avoid, redos=() if remover.has_draft(work.steps) else strokes.redos),
            [Stroke(each, mark.radius) for mark in waiting for each in _paths(mark)],
        )
        log.write(f"Shown with {len(work.steps)} steps" if self.is_done else "Shown so far")

    @contextlib.contextmanager
    def _errors_in_status(self) -> Iterator[None]:
        """The window stays open, with all else that was done."""
        try:
            yield
        except Exception as error:
            log.write(traceback.format_exc())
            self.message = str(error) if isinstance(error, Refusal) else f"That failed: {error!r}. Please report it."
            if isinstance(error, Failure):
                if error.step:
                    self.history.forget(error.step)
                if error.kind == "look" and self.canvas.tools:
                    self.message += " Until then, use Brush."
                    self.canvas.tools.choose("brush")
                self._show()


def _as_mask(outline: Patch) -> Mask:
    return outline.box, pixbufs.from_mask(outline.changed, outline.box)


def _paths(mark: Mark) -> list[tuple[tuple[float, float], ...]]:
    """What to show for a mark until it is outlined: a stroke itself, and a dot for a click or for a box's corner."""
    return [(point,) for point in mark.points] if mark.kind == "box" else [mark.points] * bool(mark.points)
