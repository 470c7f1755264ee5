"""The ComfyUI nodes.

engine        the imports from texengine
nodes         a node for each task, and one for settings
inputs        their sockets and widgets
host          running a task over a batch, with ComfyUI's device and progress bar
messages      errors and notes, reworded for widgets
requirements  the command to run if a library is missing
models        the networks' weights among ComfyUI's models
examples      the pictures that the example workflows load
help_pages    each node's help page
"""

from . import requirements

try:
    from . import nodes
except ImportError as error:
    raise ImportError(f"{error}. {requirements.advice()}") from error

_NODES: dict[str, tuple[type, str]] = {
    "TexengineInpaint": (nodes.Inpaint, "Inpaint"),
    "TexengineSelect": (nodes.Select, "Select"),
    "TexengineSynthesize": (nodes.Synthesize, "Synthesize"),
    "TexengineMakeSeamless": (nodes.MakeSeamless, "Make Seamless"),
    "TexengineExtend": (nodes.Extend, "Extend"),
    "TexengineTransfer": (nodes.Transfer, "Transfer"),
    "TexengineSettings": (nodes.Settings, "Settings"),
}
NODE_CLASS_MAPPINGS = {key: node for key, (node, _) in _NODES.items()}
NODE_DISPLAY_NAME_MAPPINGS = {key: f"{title} (texengine)" for key, (_, title) in _NODES.items()}
