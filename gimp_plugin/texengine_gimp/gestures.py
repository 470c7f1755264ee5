"""What a click or a stroke means, in Remove Objects and Select Object. No part of this needs a window."""

from __future__ import annotations

from . import Refusal
from .pixels import Box
from .remover import Remover
from .steps import Mark, Settings, Work
from .tools import Gesture


def after_gesture(
    work: Work, gesture: Gesture, remover: Remover, settings: Settings, *, snap: bool, hold: bool
) -> Work:
    """`hold` keeps a new mark from being removed. While one is held, every gesture corrects it."""
    tool, stroke = gesture.tool, gesture.stroke
    if tool == "avoid":
        return work.with_avoided(stroke)
    if tool in ("source", "redo") and (not work.steps or (tool == "redo" and work.is_held)):
        raise Refusal("This brush changes a removal. Remove a thing first, with Click or Brush.")
    if tool == "source":
        return work.with_source(stroke)
    if tool == "redo":
        return work.with_repair(stroke, settings)

    is_click = tool == "click" and len(stroke.points) == 1
    under = [index for index in range(len(work.steps)) if _touches(gesture, remover, work, index)]
    unmarks = work.is_held and is_click and not gesture.adds and len(work.steps) - 1 in under
    if gesture.takes_away or unmarks:
        if tool == "click" and not is_click:
            raise Refusal("A box can only add. To take a part away, click it or brush over it.")
        if not under:
            raise Refusal("Nothing is marked there, so nothing can be taken away.")
        return work.corrected(under[-1], Mark("not_at" if is_click else "erase", *stroke))
    is_correction = gesture.adds and bool(work.steps and work.steps[-1].marks)
    if tool == "click":
        mark = Mark("at" if is_click else "box", *stroke)
    else:
        mark = Mark("snap" if snap and not is_correction else "paint", *stroke)
    return work.corrected(-1, mark) if is_correction or work.is_held else work.with_removal(mark, settings, held=hold)


def with_all_people(work: Work, settings: Settings) -> Work:
    return (
        work.corrected(-1, Mark("people")) if work.is_held else work.with_removal(Mark("people"), settings, held=True)
    )


def _touches(gesture: Gesture, remover: Remover, work: Work, index: int) -> bool:
    """A click must be on that step's outline. A stroke need only come near it."""
    outline = remover.latest_outline(work.steps[: index + 1])
    if outline is None:
        return False
    if gesture.tool == "click":
        return outline.contains(*gesture.stroke.points[0])
    return outline.box.overlap(Box.around(*gesture.stroke)).area > 0
