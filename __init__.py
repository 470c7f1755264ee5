"""ComfyUI imports a clone of this repository, in custom_nodes/, through this file."""

if __package__:
    from .comfy_nodes import NODE_CLASS_MAPPINGS, NODE_DISPLAY_NAME_MAPPINGS, examples

    examples.provide()
    WEB_DIRECTORY = "comfy_nodes/web"
    __all__ = ["NODE_CLASS_MAPPINGS", "NODE_DISPLAY_NAME_MAPPINGS", "WEB_DIRECTORY"]
