"""A picture that the server holds for a visitor, with the history of its removals."""

import secrets
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..imaging.regions import Box
from ..picture.picture import Picture
from .undo import RemovalMasks, UndoStep


@dataclass
class Document:
    picture: Picture
    name: str  # of its file
    history: tuple[UndoStep, ...] = ()
    undone: tuple[UndoStep, ...] = ()  # the next to be redone is last
    identity: str = field(default_factory=lambda: secrets.token_hex(4))  # stays the same through removals
    screen_copy: Path = Path()  # a file at the size of a screen
    original_screen_copy: Path = Path()
    overlays: dict[str, Path] = field(default_factory=dict)  # of a mask, by the identity of the picture under it

    @property
    def nbytes(self) -> int:
        return self.picture.data.nbytes + sum(step.nbytes for step in (*self.history, *self.undone))

    @property
    def used_strokes(self) -> frozenset[str]:
        return frozenset(stroke for step in self.history for stroke in step.masks.strokes)

    def with_removal(self, result: Picture, masks: RemovalMasks) -> "Document":
        """This document once a removal has given `result`."""
        history = (*self.history, UndoStep.of(self.picture, result, masks))
        return replace(self, picture=result, history=history, undone=())

    def undo(self) -> "Document":
        picture, step = self.history[-1].swap_pixels(self.picture)
        return replace(self, picture=picture, history=self.history[:-1], undone=(*self.undone, step))

    def redo(self) -> "Document":
        picture, step = self.undone[-1].swap_pixels(self.picture)
        return replace(self, picture=picture, history=(*self.history, step), undone=self.undone[:-1])

    @property
    def is_varied(self) -> bool:
        """Whether the last step only replaced the one before it with another variation."""
        return len(self.history) > 1 and self.history[-1].masks is self.history[-2].masks

    def before_last_removal(self) -> Picture:
        """With none of that removal's variations."""
        return self.undo().before_last_removal() if self.is_varied else self.undo().picture

    def original(self) -> Picture:
        return self.part(Box(0, 0, *self.picture.shape), original=True) if self.history else self.picture

    def part(self, box: Box, *, original: bool = False) -> Picture:
        """A box of the picture as it is now, or as it was opened."""
        data = self.picture.data[box.slices].copy()
        for step in reversed(self.history if original else ()):
            step.paste_into(data, box)
        return replace(self.picture, data=data)
