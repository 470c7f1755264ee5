"""Gradio's controls for the engine's declared inputs."""

from typing import Any

import gradio as gr

from ..errors import TexengineError
from ..inputs import AUTO, Input, number_or_word

MAX_SLIDER_VALUE = 100  # a wider range gets a field for its number
MAX_RADIO_BUTTONS = 3  # more choices get a drop-down list
DEFAULT_SIDE = 384  # pixels
DETECTED = {AUTO: None, "yes": True, "no": False}


def make_controls(declared: Input, key: str) -> list[Any]:
    """One control, or two for a size."""
    (low, high), value = declared.bounds, declared.initial
    common: dict[str, Any] = {"label": declared.label, "info": declared.tooltip, "elem_id": key}
    if declared.kind == "size":
        share = "125%" if declared.required else "100%"
        with gr.Row():
            return [
                gr.Textbox(share, label=side, info="In pixels, or %", max_lines=1, elem_id=f"{key}-{side}")
                if declared.relative
                else gr.Number(DEFAULT_SIDE, label=side, precision=0, elem_id=f"{key}-{side}")
                for side in ("Width", "Height")
            ]
    if declared.measured:
        common["info"] = f"{declared.help} auto measures it."
        return [gr.Textbox(AUTO, max_lines=1, **common)]
    if declared.is_detected:
        return [gr.Radio(list(DETECTED), value=AUTO, **common)]
    if declared.kind == "flag":
        return [gr.Checkbox(value, **common)]
    if declared.kind == "text":
        return [gr.Textbox(value, **common)]
    if declared.kind == "choice":
        choices = declared.offered
        if len(choices) <= MAX_RADIO_BUTTONS:
            return [gr.Radio(list(choices), value=value, **common)]
        described = [(f"{name}: {about}" if about else name, name) for name, about in choices.items()]
        return [gr.Dropdown(described, value=value, **common)]
    if high > MAX_SLIDER_VALUE:
        return [gr.Number(value, precision=0 if declared.kind == "int" else None, **common)]
    step = 1 if declared.kind == "int" else (high - low) / 20
    return [gr.Slider(declared.lowest, high, value, step=step, **common)]


def read_controls(declared: Input, values: list[Any]) -> Any:
    """The argument that these controls' values stand for."""
    if declared.measured:
        return declared.check(number_or_word(values[0] or AUTO))
    if declared.is_detected:
        return DETECTED[values[0]]
    if declared.kind == "size":
        for side, value in zip(("width", "height"), values, strict=True):
            if value in (None, ""):
                raise TexengineError(f"The {side} is empty; give it in pixels.")
        return tuple(number_or_word(str(value)) for value in values)
    return declared.check(declared.from_control(values[0]))
