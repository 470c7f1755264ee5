"""The page and its server."""

import importlib

import gradio as gr
from starlette.middleware import Middleware

from ..errors import TexengineError
from . import live, visitors
from .events import connect_events
from .guard import NoFetching
from .panel import Panel
from .slot import MAX_UPLOAD_BYTES, QUIET, read_web_file
from .tabs import TABS


def build() -> gr.Blocks:
    # An upload is deleted when it is read. Gradio's own sweep is for one that never was.
    sweeps = visitors.LIFETIME // 60, visitors.LIFETIME
    with gr.Blocks(title="texengine", analytics_enabled=False, delete_cache=sweeps, fill_width=True) as page:
        gr.Markdown("# texengine", elem_id="title")
        for tab in TABS:
            with gr.Tab(tab.title):
                panel = tab()
                connect_events(panel)
                _keep_settings(page, panel)
    return page.queue(max_size=64, default_concurrency_limit=1)


def _keep_settings(page: gr.Blocks, panel: Panel) -> None:
    """Through a reload. They are saved as they change, but not before they have been restored."""
    key = f"'texengine-settings-{panel.key}'"
    save = f"(...values) => {{ if (window[{key}]) sessionStorage.setItem({key}, JSON.stringify(values)); }}"
    restore = f"""(...values) => {{
        const saved = JSON.parse(sessionStorage.getItem({key}));
        window[{key}] = true;
        return saved?.length === values.length ? saved : values;
    }}"""
    gr.on([each.change for each in panel.settings], None, panel.settings, js=save, **QUIET)
    page.load(None, panel.settings, panel.settings, js=restore, **QUIET)


def launch(host: str, port: int | None, *, open_browser: bool) -> None:
    importlib.import_module("..neural.optimise", __package__)  # so that the first job does not wait for torch
    visitors.start_sweeping()
    try:
        build().launch(
            server_name=host,
            server_port=port,
            inbrowser=open_browser,
            share=False,
            ssr_mode=False,
            max_file_size=MAX_UPLOAD_BYTES,
            enable_monitoring=False,
            run_history=False,
            app_kwargs={"middleware": [Middleware(NoFetching)], "routes": [live.ROUTE]},
            footer_links=[],
            css=read_web_file("page.css"),
            theme=gr.themes.Default(font=["system-ui", "sans-serif"], font_mono=["monospace"]).set(
                body_text_color_subdued="*neutral_600"  # the default is too pale to read
            ),
        )
    except OSError as error:
        raise TexengineError(f"The demo cannot listen on {host}, port {port or 7860}; give another --port.") from error
