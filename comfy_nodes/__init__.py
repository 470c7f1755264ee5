"""The ComfyUI nodes."""

from . import nodes

_NODES: dict[str, tuple[type, str]] = {
    "TexengineInpaint": (nodes.Inpaint, "Inpaint"),
    "TexengineSynthesize": (nodes.Synthesize, "Synthesize"),
    "TexengineMakeSeamless": (nodes.MakeSeamless, "Make Seamless"),
    "TexengineExtend": (nodes.Extend, "Extend"),
    "TexengineTransfer": (nodes.Transfer, "Transfer"),
    "TexengineSettings": (nodes.Settings, "Settings"),
}
NODE_CLASS_MAPPINGS = {key: node for key, (node, _) in _NODES.items()}
NODE_DISPLAY_NAME_MAPPINGS = {key: f"{title} (texengine)" for key, (_, title) in _NODES.items()}
