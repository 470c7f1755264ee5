"""The exception and the warnings that users are meant to read."""

import contextlib
import inspect
import threading
import warnings
from collections.abc import Iterator
from contextvars import ContextVar

STDERR = threading.RLock()  # is held to write there, and to silence it for a noisy library
HOW_TO_GROW = "grow it by {pixels} pixels, or automatically (--grow auto, or grow='auto' in Python)"


class TexengineError(ValueError):
    """Bad input or a broken installation. The message names the cause and the fix."""


class NothingSelected(TexengineError):
    """In one frame or page among several, that is no error."""

    @classmethod
    def by(cls, colour: str) -> "NothingSelected":
        """`colour` is empty if only masks were given."""
        if colour:
            return cls(f"The image has no flat area of {colour}; give its exact colour as #RRGGBB, or a mask.")
        return cls("The mask selects nothing; paint the area to fill in white.")


class NoneOfThatKind(NothingSelected):
    """Among a folder's photographs, that is no failure."""


class TexengineWarning(UserWarning):
    """The class of all that the engine has to say short of an error."""


class TexengineNote(TexengineWarning):
    """The input was not quite what is needed. The message says how it was read."""


class RunNote(TexengineNote):
    """It concerns the whole run, or the machine, and not one picture."""


class TightMaskNote(TexengineNote):
    """It carries the number of pixels to grow the mask by, so that each host can name its own control."""

    def __init__(self, pixels: int) -> None:
        super().__init__(pixels)
        self.pixels = pixels

    def __str__(self) -> str:
        return self.worded(HOW_TO_GROW)

    def worded(self, how_to_grow: str) -> str:
        advice = how_to_grow.format(pixels=self.pixels)
        return f"The mask leaves the edge of its object outside it, which may show as an outline; {advice}."


_collected: ContextVar[list[TexengineWarning] | None] = ContextVar("notes", default=None)


def note(message: str) -> None:
    issue(TexengineNote(message))


def note_installation(message: str) -> None:
    issue(RunNote(message))


@contextlib.contextmanager
def collected_notes(notes: list[str], how_to_grow: str = HOW_TO_GROW) -> Iterator[None]:
    """For a host with no terminal: the engine's notes and warnings are added to `notes`, each once.

    Only this call's are, whatever other threads are doing.
    """
    said: list[TexengineWarning] = []
    earlier = _collected.set(said)
    try:
        yield
    finally:
        _collected.reset(earlier)
    notes += dict.fromkeys(each.worded(how_to_grow) if isinstance(each, TightMaskNote) else str(each) for each in said)


def issue(warning: TexengineWarning) -> None:
    """Reported at the line that called the engine, however deep it arose."""
    if (collected := _collected.get()) is not None:
        return collected.append(warning)
    frame, level = inspect.currentframe(), 1
    while frame and f"{frame.f_globals.get('__name__')}.".startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


OUT_OF_MEMORY = (
    "There is not enough memory; close other programs, or try a smaller size, draft quality or the cpu device."
)


def is_out_of_memory(error: BaseException) -> bool:
    """PyTorch's error is known by name, so as not to import it. MPS raises a plain RuntimeError."""
    return (
        isinstance(error, MemoryError)
        or type(error).__name__ == "OutOfMemoryError"
        or "MPS backend out of" in str(error)
    )


def explain(error: BaseException) -> str | None:
    """What to tell the user, or None if `error` is a bug."""
    if is_out_of_memory(error):
        return OUT_OF_MEMORY
    return str(error) if isinstance(error, TexengineError) else None
