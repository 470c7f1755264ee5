"""The page and its server."""

import importlib

import gradio as gr

from ..errors import TexengineError
from . import visitors
from .slot import LARGEST_UPLOAD
from .tabs import TABS


def build() -> gr.Blocks:
    # An upload is deleted when it is read. Gradio's own sweep is for one that never was.
    sweeps = visitors.LIFETIME // 60, visitors.LIFETIME
    with gr.Blocks(title="texengine", analytics_enabled=False, delete_cache=sweeps) as page:
        gr.Markdown("# texengine")
        for tab in TABS:
            with gr.Tab(tab.title):
                tab()
        page.unload(visitors.leave)
    return page.queue(max_size=16, default_concurrency_limit=1)


def launch(host: str, port: int | None, *, open_browser: bool) -> None:
    importlib.import_module("..neural.loop", __package__)  # so that the first job does not wait for torch
    visitors.keep_tidy()
    try:
        build().launch(
            server_name=host,
            server_port=port,
            inbrowser=open_browser,
            share=False,
            ssr_mode=False,
            max_file_size=LARGEST_UPLOAD,
            enable_monitoring=False,
            footer_links=[],
            theme=gr.themes.Default(font=["system-ui", "sans-serif"], font_mono=["monospace"]),
        )
    except OSError as error:
        raise TexengineError(f"The demo cannot listen on {host}, port {port or 7860}; give another --port.") from error
