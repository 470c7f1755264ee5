"""A tab: a task's controls on the left, and on the right a result that sharpens while it is watched."""

import importlib
import secrets
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import gradio as gr
from PIL import Image

from ..bundle import bundled
from ..errors import TexengineError, explain
from ..imaging.files import read_image
from ..imaging.fitting import JPEG
from ..imaging.picture import Picture
from ..imaging.saving import FORMATS, write_image
from ..inputs import Input
from ..options import OPTIONS
from ..tasks.declarations import Task
from .controls import controls_for, value_of
from .job import Job, Stopped
from .screen import for_screen
from .slot import QUIET, Slot
from .visitors import Held, Visitor, visitor_of

Arguments = dict[str, Any]
Changes = dict[Any, Any]  # new values, by component
Pair = tuple[Image.Image, Image.Image]
EXPERT_OPTIONS = ("seed", "loss", "scales", "iterations")  # no others, since those name the server's files and devices


class Panel:
    """Subclasses say what differs from tab to tab."""

    task: Task
    key: str  # in the page's ids
    title: str
    verb: str
    hint: str
    examples: Mapping[str, Arguments]  # by label; pictures are the names of bundled files
    paintable = False

    def __init__(self) -> None:
        self.slots: dict[str, Slot] = {}
        self.controls: list[tuple[Input, list[Any]]] = []
        gr.Markdown(self.hint)
        with gr.Row():
            with gr.Column():
                self._lay_out_inputs()
            with gr.Column():
                self._lay_out_result()
        self.outputs = [self.slider, self.status, self.download, *(slot.component for slot in self.slots.values())]
        self._connect()

    @property
    def main(self) -> Slot:
        return self.slots[self.task.picture.name]

    def control(self, name: str) -> list[Any]:
        return next(components for declared, components in self.controls if declared.name == name)

    def more_buttons(self) -> None:
        """Laid out beside the others."""

    def prepare(self, visitor: Visitor, arguments: Arguments, strokes: str, *, vary: bool) -> Arguments:
        """The task's arguments, checked."""
        return arguments

    def compared(self, before: Image.Image, after: Image.Image, arguments: Arguments) -> Pair:
        """At one size and scale."""
        return before, after

    def keep(self, visitor: Visitor, held: Held, arguments: Arguments, result: Picture, screen: Image.Image) -> None:
        """What the tab remembers of a result."""

    def _lay_out_inputs(self) -> None:
        with gr.Row():
            self.example_buttons = [gr.Button(f"Example: {label}", size="sm") for label in self.examples]
        pictures = [
            each for each in (self.task.picture, *self.task.inputs_for("demo")) if each.is_picture and each.required
        ]
        with gr.Row():
            for declared in pictures:
                self._add(declared, height=440 if self.paintable else 260)
        with gr.Row():
            self.run = gr.Button(self.verb, variant="primary", min_width=110, elem_id=f"{self.key}-run")
            self.vary = gr.Button("Another variation", min_width=205, elem_id=f"{self.key}-vary")
            self.more_buttons()
            self.stop = gr.Button("Stop", min_width=70, elem_id=f"{self.key}-stop")
        others = [each for each in self.task.inputs_for("demo") if each not in pictures]
        folded = sorted((each for each in others if each.expert or each.is_picture), key=lambda each: each.is_picture)
        for declared in (*(each for each in others if each not in folded), OPTIONS["quality"]):
            self._add(declared)
        with gr.Accordion("More settings", open=False):
            for declared in (*folded, *(OPTIONS[name] for name in EXPERT_OPTIONS)):
                self._add(declared)

    def _add(self, declared: Input, height: int = 120) -> None:
        key, main = f"{self.key}-{declared.name}", declared is self.task.picture
        if declared.is_picture:
            title = declared.label if declared.required else f"{declared.label}: {declared.help}"
            self.slots[declared.name] = Slot(key, title, height=height, main=main, paintable=main and self.paintable)
        else:
            self.controls.append((declared, controls_for(declared, key)))

    def _lay_out_result(self) -> None:
        self.slider = gr.ImageSlider(
            label="Before and after",
            interactive=False,
            buttons=["fullscreen"],
            max_height=560,
            slider_position=35,  # clear of the seam between copies
            elem_id=f"{self.key}-result",
        )
        self.status = gr.Markdown(elem_id=f"{self.key}-status")
        self.download = gr.DownloadButton("Download at full size", interactive=False, elem_id=f"{self.key}-download")

    def _connect(self) -> None:
        inputs = [gr.Textbox(visible=False), *(each for _, components in self.controls for each in components)]
        script = "(_, ...values) => [window.texengineStrokes(), ...values]" if self.paintable else None

        def start(trigger: Any, *, vary: bool = False) -> Any:
            def watch(request: gr.Request, strokes: str, *values: Any) -> Iterator[Changes]:
                yield from self._watch(visitor_of(request), strokes, list(values), vary)

            return trigger(watch, inputs, self.outputs, js=script, concurrency_id="engine", **QUIET)

        varied = self.vary.click(lambda: secrets.randbelow(10**6), None, self.control("seed"), **QUIET)
        runs = [start(self.run.click), start(varied.then, vary=True)]
        for button, example in zip(self.example_buttons, self.examples.values(), strict=True):
            loaded = button.click(self._loader(example), None, [*self.outputs, *inputs], **QUIET)
            runs.append(start(loaded.success))
        self.stop.click(_stop, cancels=runs, **QUIET).then(lambda: "Stopped.", None, self.status, **QUIET)

    def _loader(self, example: Arguments) -> Callable[[gr.Request], Changes]:
        def load(request: gr.Request) -> Changes:  # Gradio passes the request by this annotation
            return self._load(example, visitor_of(request))

        return load

    def _load(self, example: Arguments, visitor: Visitor) -> Changes:
        changes = Changes()
        for name, slot in self.slots.items():
            file = example.get(name)
            visitor.hold(slot.key, file and Held(read_image(bundled("examples") / file), file))
        for name in example.keys() - self.slots.keys():
            values = example[name] if isinstance(example[name], tuple) else [example[name]]
            changes.update(zip(self.control(name), values, strict=True))
        return changes | self.slot_values(visitor)

    def slot_values(self, visitor: Visitor) -> Changes:
        return {slot.component: slot.value(visitor) for slot in self.slots.values()}

    def _watch(self, visitor: Visitor, strokes: str, values: list[Any], vary: bool) -> Iterator[Changes]:
        try:
            arguments = self.prepare(visitor, self._arguments(visitor, values), strokes, vary=vary)
            held = visitor.slots[self.main.key]
            function = getattr(importlib.import_module("..", __package__), self.task.name)
            job = visitor.job = Job(partial(function, **arguments))
            try:
                before, shown = Image.open(held.shown).copy(), None
                for update in job.updates():
                    changes: Changes = {self.status: f"{update.stage.capitalize()}… {update.fraction:.0%}"}
                    if update.preview is not None and update.preview is not shown:
                        shown = update.preview
                        changes |= self.shown(visitor, self.compared(before, for_screen(Picture(shown)), arguments))
                    yield changes
                result = job.result()
            finally:
                job.stop()
            after = for_screen(result)
            self.keep(visitor, held, arguments, result, after)
            changes = self.shown(visitor, self.compared(before, after, arguments)) | self.slot_values(visitor)
            yield changes | {self.status: "Saving…", self.download: gr.DownloadButton(interactive=False)}
            done = "Done: {1}×{0} pixels.".format(*result.shape)
            yield self.offered(visitor, held.name, result, " ".join([done, *job.notes]))
        except Stopped:
            yield {self.status: "Stopped."}
        except Exception as error:
            if (message := explain(error)) is None:
                raise
            yield {self.status: f"⚠️ **{message}**"}

    def _arguments(self, visitor: Visitor, values: list[Any]) -> Arguments:
        arguments: Arguments = {}
        for declared in (self.task.picture, *self.task.inputs_for("demo")):
            if declared.is_picture and (held := visitor.slots.get(self.slots[declared.name].key)):
                arguments[declared.name] = held.picture
            elif declared.is_picture and declared.required:
                raise TexengineError(f"There is no {declared.label.lower()} yet; upload one, or click an example.")
        for declared, components in self.controls:
            arguments[declared.name] = value_of(declared, [values.pop(0) for _ in components])
        return arguments

    def shown(self, visitor: Visitor, pair: Pair) -> Changes:
        return {self.slider: tuple(str(visitor.publish(f"{self.key}-{side}", pair[side])) for side in (0, 1))}

    def offered(self, visitor: Visitor, name: str, result: Picture, status: str) -> Changes:
        """In the format that it came in, if that is one that is written."""
        suffix = Path(name).suffix
        form = FORMATS.get(suffix.lower())
        if form is None or (form is JPEG and not result.metadata.jpeg):  # a new texture has no JPEG to follow
            suffix = ".png"
        path = visitor.new_file(f"{self.key}-download", f"{Path(name).stem[:80]}-{self.key}{suffix}")
        if losses := write_image(path, result):
            status += f" The download loses {' and '.join(losses)}."
        return {self.status: status, self.download: gr.DownloadButton(value=str(path), interactive=True)}


def _stop(request: gr.Request) -> None:
    visitor_of(request).stop()
