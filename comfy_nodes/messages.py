"""The engine's errors and notes, worded for a node's widgets. web/messages.js shows them."""

import contextlib
import logging
import re
from collections.abc import Iterator

from . import requirements
from .engine import errors, published

HOW_TO_GROW = "set grow to {pixels}, or to -1 for automatic"
# The engine gives its advice for the command line and Python.
REWORDINGS = {
    r", as with --mask-anchor [\w-]+ \([^)]*\)": " with mask_anchor",
    r"\(--at X,Y\)(.*)\(--things\)": r"(at)\1(things)",
    "; install texengine again": "",
    **{
        rf"{re.escape(model.title)} .*?{re.escape(published.INSTALL)}": rf"\g<0>, or save {model.address} in "
        "ComfyUI's models/texengine folder"
        for model in published.DEFAULT_MODELS.values()
    },
}


def reword(message: str) -> str:
    for pattern, wording in REWORDINGS.items():
        message = re.sub(pattern, wording, message)
    return message


@contextlib.contextmanager
def collect_notes(notes: list[str]) -> Iterator[None]:
    """The engine's notes are added to `notes` and logged. They and its errors are reworded."""
    advice = requirements.advice()
    engine_notes = [advice] if advice else []
    try:
        with errors.collected_notes(engine_notes, HOW_TO_GROW):
            yield
    except ImportError as error:
        raise errors.TexengineError(f"{error}. {advice}") from error
    except errors.TexengineError as error:
        error.args = (f"{reword(str(error))} {advice}".strip(),)
        raise
    for note in map(reword, engine_notes):
        logging.warning("texengine: %s", note)
        notes.append(note)
