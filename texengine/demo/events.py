"""What a tab's buttons and slots do. Gradio passes the request to any parameter that is annotated `gr.Request`."""

import secrets
from collections.abc import Callable
from functools import partial
from typing import Any

import gradio as gr

from ..bundle import bundled
from ..files.reading import read_image
from .document import Document
from .layout import Arguments
from .panel import Panel
from .slot import QUIET, Changes
from .visitors import visitor_of

RANDOM_SEEDS = 10**6  # Another variation draws a seed below this


def connect_events(panel: Panel) -> None:
    """None of them has the tab's components as outputs. They change its state, which live.py carries to the page."""
    strokes = gr.Textbox(visible=False)  # its value comes from the panel's script
    inputs = [strokes, *panel.settings]

    def run_on(trigger: Any, *, vary: bool = False) -> None:
        def submit(request: gr.Request, painting: str, *values: Any) -> None:
            panel.submit(visitor_of(request), painting, list(values), vary)

        trigger(submit, inputs, js=panel.script, **QUIET)

    def stop(request: gr.Request) -> None:
        with (visitor := visitor_of(request)).lock:
            visitor.tab(panel.key).stop()

    run_on(panel.run_button.click)
    new_seed = panel.vary_button.click(lambda: secrets.randbelow(RANDOM_SEEDS), None, panel.control("seed"), **QUIET)
    run_on(new_seed.then, vary=True)
    for button, example in zip(panel.example_buttons, panel.examples.values(), strict=True):
        run_on(button.click(_example_loader(panel, example), None, inputs, **QUIET).success)
    panel.stop_button.click(stop, **QUIET)
    for name, slot in panel.slots.items():
        slot.connect(partial(panel.after_change, name), panel.view, panel.outputs)
    panel.connect_own_events()


def _example_loader(panel: Panel, example: Arguments) -> Callable[[gr.Request], Any]:
    def load(request: gr.Request) -> Any:
        visitor, changes = visitor_of(request), Changes()
        with visitor.lock:
            for name, slot in panel.slots.items():
                file = example.get(name)
                slot.put(visitor, file and Document(read_image(bundled("examples") / file), file))
            panel.reset(visitor)
        for name in example.keys() - panel.slots.keys():
            values = example[name] if isinstance(example[name], tuple) else [example[name]]
            changes.update(zip(panel.control(name), values, strict=True))
        return changes or gr.skip()

    return load
