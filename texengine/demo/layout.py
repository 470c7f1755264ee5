"""A tab's components, with a task's controls on the left and its result on the right, and their values."""

from collections.abc import Mapping
from typing import Any

import gradio as gr
from PIL import Image

from ..declarations import Task
from ..errors import TexengineError
from ..inputs import Input
from ..options import OPTIONS
from .controls import make_controls, read_controls
from .slot import Changes, Slot
from .state import Result
from .visitors import Visitor

Arguments = dict[str, Any]
Pair = tuple[Image.Image, Image.Image]  # before and after
EXPERT_OPTIONS = [name for name, each in OPTIONS.items() if "demo" in each.hosts and name != "quality"]


class Layout:
    """Making one adds its components to the Gradio block that is open."""

    task: Task
    key: str  # begins the ids of its elements
    title: str
    verb: str  # on its main button
    hint: str
    examples: Mapping[str, Arguments]  # by label; pictures are the names of bundled files
    initial_status = ""

    def __init__(self) -> None:
        self.slots: dict[str, Slot] = {}
        self.controls: list[tuple[Input, list[Any]]] = []
        self.lay_out()
        self.outputs = [self.slider, self.status, self.download, *(slot.component for slot in self.slots.values())]

    @property
    def main(self) -> Slot:
        return self.slots[self.task.picture.name]

    @property
    def settings(self) -> list[Any]:
        """The components of all its controls."""
        return [each for _, components in self.controls for each in components]

    def control(self, name: str) -> list[Any]:
        """The components of the input of this name."""
        return next(components for declared, components in self.controls if declared.name == name)

    def add_more_slots(self) -> None:
        """A hook for further slots, which are laid out under the pictures."""

    def why_outdated(self, visitor: Visitor, result: Result) -> str:
        """A hook that keeps a result from being downloaded, with the reason."""
        return ""

    def lay_out(self) -> None:
        gr.Markdown(self.hint)
        with gr.Row():
            with gr.Column():
                with gr.Row():
                    self.add_examples()
                with gr.Row():
                    for declared in filter(_is_required_picture, self.declared_inputs):
                        self._add_input(declared, height=260)
                self.add_more_slots()
                with gr.Row():
                    self.add_buttons()
                self.add_status()
                self.add_settings()
            with gr.Column():
                self.add_slider()
                self.add_download()

    def add_examples(self, **style: Any) -> None:
        self.example_buttons = [gr.Button(f"Example: {label}", size="sm", **style) for label in self.examples]

    def add_buttons(self, **style: Any) -> None:
        self.run_button = gr.Button(self.verb, variant="primary", min_width=110, elem_id=f"{self.key}-run", **style)
        self.vary_button = gr.Button("Another variation", min_width=205, elem_id=f"{self.key}-vary", **style)
        self.stop_button = gr.Button("Stop", min_width=70, elem_id=f"{self.key}-stop", **style)

    def add_settings(self) -> None:
        others = [each for each in self.declared_inputs if not _is_required_picture(each)]
        advanced = sorted((each for each in others if each.expert or each.is_picture), key=lambda each: each.is_picture)
        for declared in (*(each for each in others if each not in advanced), OPTIONS["quality"]):
            self._add_input(declared)
        with gr.Accordion("More settings", open=False):
            for declared in (*advanced, *(OPTIONS[name] for name in EXPERT_OPTIONS)):
                self._add_input(declared)

    def add_slider(self) -> None:
        self.slider = gr.ImageSlider(
            label="Before and after",
            interactive=False,
            buttons=["fullscreen"],
            max_height=560,
            slider_position=35,  # clear of the seam between copies
            elem_id=f"{self.key}-result",
        )

    def add_status(self) -> None:
        self.status = gr.Markdown(
            self.initial_status, latex_delimiters=[], elem_classes="status", elem_id=f"{self.key}-status"
        )

    def add_download(self, **style: Any) -> None:
        self.download = gr.DownloadButton("Download", interactive=False, elem_id=f"{self.key}-download", **style)

    @property
    def declared_inputs(self) -> tuple[Input, ...]:
        return self.task.picture, *self.task.inputs_for("demo")

    def _add_input(self, declared: Input, height: int = 120) -> None:
        key, main = f"{self.key}-{declared.name}", declared is self.task.picture
        if declared.is_picture:
            title = declared.label if declared.required else f"{declared.label}: {declared.help}"
            self.slots[declared.name] = Slot(key, title, height=height, main=main)
        else:
            self.controls.append((declared, make_controls(declared, key)))

    # Values from and for the components

    def read_arguments(self, visitor: Visitor, values: list[Any]) -> Arguments:
        """The task's arguments, from the visitor's pictures and the controls' values."""
        arguments: Arguments = {}
        for declared in self.declared_inputs:
            if declared.is_picture and (document := visitor.slots.get(self.slots[declared.name].key)):
                arguments[declared.name] = document.picture
            elif declared.is_picture and declared.required:
                raise TexengineError(f"There is no {declared.label.lower()} yet; upload one, or click an example.")
        for declared, components in self.controls:
            arguments[declared.name] = read_controls(declared, [values.pop(0) for _ in components])
        return arguments

    def view(self, visitor: Visitor) -> Changes:
        """All that the tab shows. The slider has a preview only while its job runs, and else what Download gives."""
        tab = visitor.tab(self.key)
        revision, jobs, result = tab.revision, list(tab.jobs), tab.result  # in this order, so that no change is missed
        status, download = tab.finding or tab.status or self.initial_status, result.download if result else None
        if result and (reason := self.why_outdated(visitor, result)):
            status, download = status if status.startswith("⚠️") else reason, None
        if jobs:
            status = " ".join([jobs[0].status, f"{len(jobs) - 1} more queued." if len(jobs) > 1 else "", tab.notice])
        changes: Changes = {
            slot.component: slot.value(visitor) | {"revision": revision} for slot in self.slots.values()
        }
        return changes | {
            self.slider: (jobs and jobs[0].preview) or (result and result.pair),
            self.status: status.strip(),
            self.download: gr.DownloadButton(value=download, interactive=bool(download)),
        }


def _is_required_picture(declared: Input) -> bool:
    return declared.is_picture and declared.required
