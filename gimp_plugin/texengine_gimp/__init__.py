"""The plug-in's parts. They run in GIMP's Python, so they use only the standard library and gi.

The installer adds three files beside texengine.py: engine.json says where the engine is, options.json holds its
declarations of each task's inputs, and texengine_wire.py is its parser of messages.
"""

from pathlib import Path

HOME = Path(__file__).parent.parent


class Refusal(Exception):
    """Why nothing was done, and what the user can do about it."""
