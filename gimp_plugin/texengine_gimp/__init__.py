"""The plug-in's parts. They run in GIMP's Python, so they use only the standard library and gi.

The installer adds four files beside texengine.py: engine.json says where the engine is, options.json holds its
version and its declarations of each task's inputs, texengine_wire.py is its parser of messages, and texengine_loops.py
its rule for loops in strokes.

procedures  from GIMP's call to a menu entry's result
menu        the entries of Filters > Texture
arguments   their arguments
last_run    the values that each was last run with
checks      what must hold before a layer is read or changed
target      the layers that a filter was called on
actions     each entry's request, and how its result is applied
pixels      boxes, patches, and reading a drawable
layers      listing and adding layers, and grouping undo steps
stack       what the layer stack shows
placement   where in that stack a fill is read and written
writing     putting patches into a layer
session     the running job and the cache of results
retouching  the Avoid, From here and Redo strokes, and the requests for them

job         one request to the engine
connection  finding the running engine, or starting one
launch      the engine's command line
lifeline    the program that ends the engine when GIMP ends
log         the log file

dialog      the controls
preview     the live preview beside them
variations  the seed and strokes that Another, Previous and the brushes change

pointing    the window of Remove Objects and Select Object
workbench   the work in that window
gestures    what a click or a stroke means there
steps       the removals and repairs, and their undo history
remover     their outlines, drafts and results

canvas      what a preview or that window shows
view        zooming and panning
tools       the brushes and the Click tool
overlays    outlines and tints
pixbufs     layers and patches as pictures for the screen
"""

import json
from pathlib import Path

HOME = Path(__file__).parent.parent
DECLARED = json.loads((HOME / "options.json").read_text("utf-8"))


class Refusal(Exception):
    """An error for the user: why nothing was done, and what to do about it."""
