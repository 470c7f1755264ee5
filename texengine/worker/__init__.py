"""The engine as a child process, for hosts that cannot import it: `python -m texengine.worker`.

It listens until the host is gone. Each request names a task and describes its pictures. The worker reads the parts of
them that it needs, reports progress, and ends with the changed patches or an error. docs/architecture.md lists the
messages.

wire      the format of a message
host      the connection to the host
raster    an image that the host holds, read on demand
dispatch  from a request to its last message
tasks     the tasks, on rasters
fill      filling a selection, with only its surroundings read
patches   what the tasks share: their arguments from rasters, and their results as patches
marks     outlining what was clicked on
retouch   the Avoid, From here and Redo brushes of a preview
server    staying alive for further requests
"""
