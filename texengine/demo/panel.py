"""What every tab has: the buttons, the expert settings, and a result that sharpens while it is watched."""

import secrets
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import gradio as gr
import numpy as np
from PIL import Image

from ..errors import explain
from ..imaging.conversion import to_pil
from ..imaging.fitting import displayed
from ..imaging.picture import Picture
from ..imaging.saving import write_image
from ..options import OPTIONS
from .actions import Work
from .job import Job, Stopped

SHOWN_SIDE = 1536
QUIET: dict[str, Any] = {"show_progress": "hidden", "api_visibility": "undocumented"}
_jobs: dict[str | None, Job] = {}  # by browser tab


class Order(NamedTuple):
    prepare: Callable[[], Work]


def stop_job(request: gr.Request) -> None:
    if job := _jobs.pop(request.session_hash, None):
        job.stop()


class Panel:
    """Lay out `controls` and `result`, then `connect` them to a task."""

    def __init__(self, name: str, verb: str, *, repeat: bool = False) -> None:
        self.name, self.verb, self.repeat = name, verb, repeat

    def example_buttons(self, labels: Sequence[str]) -> None:
        with gr.Row():
            self.examples = [gr.Button(f"Example: {label}", size="sm") for label in labels]

    def controls(self, own_expert: Callable[[], list[Any]] = list) -> None:
        quality = OPTIONS["quality"]
        self.quality = gr.Radio(list(quality.choices), value=quality.default, label="Quality")
        with gr.Row():
            self.run = gr.Button(self.verb, variant="primary", min_width=120, elem_id=f"{self.name}-run")
            self.vary = gr.Button("Another variation", min_width=200, elem_id=f"{self.name}-vary")
            self.stop = gr.Button("Stop", min_width=80, elem_id=f"{self.name}-stop")
        with gr.Accordion("Expert settings", open=False):
            self.own_expert = own_expert()
            self.seed = gr.Number(0, label="Seed", info=OPTIONS["seed"].help, precision=0)
            self.loss = gr.Textbox(label="Losses", info=OPTIONS["loss"].help)
            self.scales = gr.Slider(-1, 4, -1, step=1, label="Scales", info="-1 is automatic.")
            self.iterations = gr.Slider(0, 1000, 0, step=10, label="Iterations at each scale", info="0 is automatic.")

    def result(self) -> None:
        label = "Before and after, repeated 2×2" if self.repeat else "Before and after"
        self.slider = gr.ImageSlider(
            label=label,
            format="png",
            interactive=False,
            buttons=["fullscreen"],
            max_height=560,
            slider_position=25 if self.repeat else 50,  # clear of the seam
            elem_id=f"{self.name}-result",
        )
        self.status = gr.Markdown(elem_id=f"{self.name}-status")
        self.download = gr.DownloadButton("Download at full size", interactive=False, elem_id=f"{self.name}-download")

    def connect(self, prepare: Callable[..., Work], inputs: Sequence[Any], values: Sequence[Sequence[Any]]) -> None:
        """`values` holds what each example puts into the first of `inputs`."""

        def order(
            preset: Sequence[Any], quality: str, seed: int, loss: str, scales: int, steps: int, *own: Any
        ) -> Order:
            options = {"quality": quality, "seed": seed, "loss": loss, "iterations": steps or None}
            return Order(partial(prepare, *preset, *own, **options, scales=None if scales < 0 else scales))

        def start(trigger: Callable[..., Any], preset: Sequence[Any] = ()) -> Any:
            shared = [self.quality, self.seed, self.loss, self.scales, self.iterations]
            # Without preprocessing, which would open any path that a request names.
            # In two steps, so that the long one's updates never reach the editor, which would reload its picture.
            ordered = trigger(
                partial(order, preset),
                [*shared, *inputs[len(preset) :], *self.own_expert],
                placed,
                preprocess=False,
                **QUIET,
            )
            outputs = [self.slider, self.status, self.download]
            return ordered.success(self._watch, placed, outputs, concurrency_id="engine", **QUIET)

        placed, varied = gr.State(), self.vary.click(lambda: secrets.randbelow(10**6), None, self.seed, **QUIET)
        runs = [start(self.run.click), start(varied.then)]
        for button, example in zip(self.examples, values, strict=True):
            shown = dict(zip(inputs, example, strict=False))
            button.click(partial(dict, shown), None, list(shown), **QUIET)
            runs.append(start(button.click, example))
        self.stop.click(stop_job, cancels=runs, **QUIET).then(lambda: "Stopped.", None, self.status, **QUIET)

    def _watch(self, order: Order, request: gr.Request) -> Iterator[tuple[Any, str, Any]]:
        unavailable = gr.DownloadButton(interactive=False)
        try:
            before, task = order.prepare()
            job = _jobs[request.session_hash] = Job(task)
            try:
                shown, original = None, _for_screen(before)
                for update in job.updates():
                    pair: Any = gr.skip()
                    if update.preview is not None and update.preview is not shown:
                        shown = update.preview
                        pair = self._pair(original, before, Picture(shown))
                    yield pair, f"{update.stage.capitalize()}… {update.fraction:.0%}", unavailable
                result = job.result()
            finally:
                stop_job(request)
            with tempfile.TemporaryDirectory() as scratch:  # Gradio copies the file to its own cache
                deep = result.cmyk or result.data.dtype.kind == "f"
                path = Path(scratch) / f"texengine-{self.name}.{'tif' if deep else 'png'}"
                write_image(path, result)
                ready = gr.DownloadButton(value=str(path), interactive=True)
                yield self._pair(original, before, result), "Done: {1}×{0} pixels.".format(*result.shape), ready
        except Stopped:
            yield gr.skip(), "Stopped.", unavailable
        except Exception as error:
            if (message := explain(error)) is None:
                raise
            yield gr.skip(), f"⚠️ **{message}**", unavailable

    def _pair(self, original: Image.Image, before: Picture, after: Picture) -> tuple[Image.Image, Image.Image]:
        """At one size and scale. An exemplar of another size is repeated, to show what synthesis improves on."""
        result = _for_screen(after)
        if before.shape != after.shape:
            rows, columns = (np.arange(new) % old for new, old in zip(after.shape, before.shape, strict=True))
            original = _for_screen(Picture(displayed(before).data[np.ix_(rows, columns)]))
        if not self.repeat:
            return original, result
        return _repeated(original), _repeated(result)


def _for_screen(picture: Picture) -> Image.Image:
    image = to_pil(displayed(picture))
    image.thumbnail((SHOWN_SIDE, SHOWN_SIDE))
    return image


def _repeated(image: Image.Image) -> Image.Image:
    return Image.fromarray(np.tile(np.asarray(image.convert("RGBA")), (2, 2, 1)))
