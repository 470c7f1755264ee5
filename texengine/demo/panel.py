"""What every tab has: the buttons, the expert settings, and a result that sharpens while it is watched."""

import secrets
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import gradio as gr
import numpy as np
from PIL import Image

from ..errors import explain
from ..imaging.picture import Picture, to_pil
from ..imaging.saving import displayed, write_image
from ..options import OPTIONS
from .job import Job, Stopped
from .tasks import Work

SHOWN_SIDE = 1536
_jobs: dict[str | None, Job] = {}  # by browser tab


def stop_job(request: gr.Request) -> None:
    if job := _jobs.pop(request.session_hash, None):
        job.stop()


class Panel:
    """Lay out `controls` and `result`, then `connect` them to a task."""

    def __init__(self, name: str, verb: str, *, repeat: bool = False) -> None:
        self.name, self.verb, self.repeat = name, verb, repeat

    def controls(self, own_expert: Callable[[], list[Any]] = list) -> None:
        quality = OPTIONS["quality"]
        self.quality = gr.Radio(list(quality.choices), value=quality.default, label="Quality")
        with gr.Row():
            self.run = gr.Button(self.verb, variant="primary", min_width=120, elem_id=f"{self.name}-run")
            self.vary = gr.Button("Another variation", min_width=120, elem_id=f"{self.name}-vary")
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
            elem_id=f"{self.name}-result",
        )
        self.status = gr.Markdown(elem_id=f"{self.name}-status")
        self.download = gr.DownloadButton("Download at full size", interactive=False, elem_id=f"{self.name}-download")

    def connect(
        self, prepare: Callable[..., Work], inputs: Sequence[Any], examples: list[list[Any]], labels: list[str]
    ) -> None:
        def run(request: gr.Request, quality: str, seed: int, loss: str, scales: int, steps: int, *own: Any) -> Any:
            options = {"quality": quality, "seed": seed, "loss": loss, "iterations": steps or None}
            yield from self._watch(lambda: prepare(*own, **options, scales=None if scales < 0 else scales), request)

        event: dict[str, Any] = {
            "fn": run,
            "inputs": [self.quality, self.seed, self.loss, self.scales, self.iterations, *inputs, *self.own_expert],
            "outputs": [self.slider, self.status, self.download],
            "concurrency_id": "engine",
            "show_progress": "hidden",
        }
        chosen = gr.Examples(examples, inputs, example_labels=labels, elem_id=f"{self.name}-examples")
        runs = [
            self.run.click(**event, api_name=self.name),
            self.vary.click(lambda: secrets.randbelow(10**6), outputs=self.seed, queue=False).then(**event),
            chosen.load_input_event.then(**event),
        ]
        self.stop.click(stop_job, cancels=runs, queue=False).then(lambda: "Stopped.", outputs=self.status, queue=False)

    def _watch(self, prepare: Callable[[], Work], request: gr.Request) -> Iterator[tuple[Any, str, Any]]:
        unavailable = gr.DownloadButton(interactive=False)
        try:
            before, task = prepare()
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
