"""The page and its server."""

import contextlib
import importlib
from collections.abc import Iterator
from typing import Any

import gradio as gr

from ..bundle import bundled
from ..errors import TexengineError
from ..methods import FILL_METHODS, SYNTHESIS_METHODS
from ..tasks.transfer import STRENGTH
from . import actions
from .panel import Panel, stop_job

UPLOAD_LIMIT = "50mb"
CACHE_SECONDS = 3600


def _example(name: str) -> str:
    return str(bundled("examples") / name)


def _upload(label: str, name: str) -> gr.Image:
    return gr.Image(
        label=label,
        type="filepath",
        image_mode=None,
        sources=["upload", "clipboard"],
        buttons=[],
        height=300,
        elem_id=name,
    )


def _fill_method() -> list[Any]:
    return [gr.Radio(list(FILL_METHODS), value="hybrid", label="Method")]


def _synthesis_methods() -> list[Any]:
    described = [(f"{name}: {method.summary}", name) for name, method in SYNTHESIS_METHODS.items()]
    return [
        gr.Dropdown(described, value="auto", label="Method"),
        gr.Dropdown(["none", *SYNTHESIS_METHODS], value="none", label="Start from"),
    ]


@contextlib.contextmanager
def _columns(panel: Panel, hint: str, *examples: str) -> Iterator[None]:
    """What is laid out within goes on the left, and the result on the right."""
    gr.Markdown(hint)
    with gr.Row():
        with gr.Column():
            panel.example_buttons(examples)
            yield
        with gr.Column():
            panel.result()


def _remove_tab() -> None:
    panel = Panel("remove", "Remove")
    with _columns(panel, "Upload a picture and paint over the thing to remove, with its shadow.", "a wall", "a summit"):
        editor = gr.ImageEditor(
            label="Picture",
            type="filepath",
            format="png",
            sources=["upload", "clipboard"],
            brush=gr.Brush(colors=["rgba(255, 0, 128, 0.5)"], color_mode="fixed"),
            layers=False,
            transforms=(),
            buttons=["fullscreen"],
            height=440,
            elem_id="remove-picture",
        )
        panel.controls(_fill_method)
    examples: list[list[Any]] = [
        [{"background": _example(f"{name}.jpg"), "layers": [], "composite": None}] for name in actions.MARKED
    ]
    panel.connect(actions.remove, [editor], examples)


def _synthesize_tab() -> None:
    panel = Panel("synthesize", "Synthesize")
    with _columns(
        panel,
        "Upload a scrap of texture and get a new piece of any size. Time grows with the area.",
        "wider gravel",
        "a tile of grass",
    ):
        exemplar = _upload("Texture", "synthesize-texture")
        with gr.Row():
            size = [gr.Slider(32, actions.MAX_SIDE, 384, step=1, label=name) for name in ("Width", "Height")]
        tile = gr.Checkbox(label="Tileable")
        panel.controls(_synthesis_methods)
    examples = [[_example("gravel.jpg"), 384, 256, False], [_example("grass.jpg"), 320, 320, True]]
    panel.connect(actions.grow, [exemplar, *size, tile], examples)


def _seamless_tab() -> None:
    panel = Panel("seamless", "Make seamless", repeat=True)
    with _columns(
        panel, "Upload a texture. Only its edges change, so that it repeats without a seam.", "fig", "gravel"
    ):
        image = _upload("Texture", "seamless-texture")
        panel.controls(_fill_method)
    panel.connect(actions.make_seamless, [image], [[_example("fig.jpg")], [_example("gravel.jpg")]])


def _transfer_tab() -> None:
    panel = Panel("transfer", "Transfer")
    with _columns(panel, "Repaint a picture in the colours and texture of another.", "a cat in fig", "bricks in grass"):
        with gr.Row():
            images = [_upload("Picture", "transfer-picture"), _upload("Texture", "transfer-texture")]
        strength = gr.Slider(
            0, 1, STRENGTH, step=0.05, label="Strength", info="0 keeps shapes; 1 leaves their outline."
        )
        panel.controls()
    examples = [
        [_example("cat.jpg"), _example("fig.jpg"), STRENGTH],
        [_example("brick.jpg"), _example("grass.jpg"), STRENGTH],
    ]
    panel.connect(actions.repaint, [*images, strength], examples)


def build() -> gr.Blocks:
    tabs = {
        "Remove": _remove_tab,
        "Synthesize": _synthesize_tab,
        "Make Seamless": _seamless_tab,
        "Transfer": _transfer_tab,
    }
    with gr.Blocks(title="texengine", analytics_enabled=False, delete_cache=(CACHE_SECONDS, CACHE_SECONDS)) as page:
        gr.Markdown("# texengine")
        for title, lay_out in tabs.items():
            with gr.Tab(title):
                lay_out()
        page.unload(stop_job)
    return page.queue(max_size=8, default_concurrency_limit=1)


def launch(host: str, port: int | None, *, open_browser: bool) -> None:
    importlib.import_module("..neural.loop", __package__)  # so that the first job does not wait for torch
    try:
        build().launch(
            server_name=host,
            server_port=port,
            inbrowser=open_browser,
            share=False,
            allowed_paths=[str(bundled("examples"))],
            ssr_mode=False,
            max_file_size=UPLOAD_LIMIT,
            enable_monitoring=False,
            footer_links=[],
            theme=gr.themes.Default(font=["system-ui", "sans-serif"], font_mono=["monospace"]),
        )
    except OSError as error:
        raise TexengineError(f"The demo cannot listen on {host}, port {port or 7860}; give another --port.") from error
