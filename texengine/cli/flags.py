"""The flags that the task commands share, made from the engine's own declarations."""

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ..methods import FILL_METHODS
from ..options import OPTIONS, Options, Settings
from .batch import Batch
from .messages import printed_warnings

FILE = click.Path(path_type=Path, readable=False)  # the engine explains what it cannot read


class Size(click.ParamType):  # type: ignore[type-arg]
    name = "WxH"

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[int, int]:
        match = re.fullmatch(r"\s*(-?\d{1,12})\s*(?:[xX×]\s*(-?\d{1,12})\s*)?", value)
        if match is None:
            self.fail(f"{value!r} is not a size; write it as in 800x600, or 512 for a square.", param, ctx)
        return int(match[1]), int(match[2] or match[1])


def task_command(function: Callable[..., None]) -> click.Command:
    """A command on image files. `function` gets the batch, the engine's options, and its own flags."""

    @functools.wraps(function)
    def callback(
        images: tuple[Path, ...], output: str, file_quality: int | None, overwrite: bool, quiet: bool, **flags: Any
    ) -> None:
        options: Options = {name: flags.pop(name) for name in OPTIONS}  # type: ignore[assignment]
        Settings.parse(options)
        with printed_warnings():
            function(Batch(images, output, file_quality, overwrite, quiet), options, **flags)

    command = click.command(callback)
    command.params[:0] = [
        click.Argument(["images"], nargs=-1, required=True, type=FILE),
        click.Option(["-o", "--output"], required=True, metavar="PATH", help="The result, or a folder for several."),
    ]
    for name, option in OPTIONS.items():
        command.params.append(
            click.Option(
                [f"--{name.replace('_', '-')}"],
                type=int if option.bounds else str,
                metavar="|".join(option.choices) or ("N" if option.bounds else "TEXT"),
                help=option.help + (f"  [default: {option.default}]" if option.default not in (None, "") else ""),
            )
        )
    command.params += [
        click.Option(
            ["--file-quality"],
            type=click.IntRange(1, 100),
            metavar="N",
            help="Of a JPEG result, or of a WebP, which it makes lossy.  [default: a JPEG input's own, or 95]",
        ),
        click.Option(["--overwrite"], is_flag=True, help="Allow the result to replace an input."),
        click.Option(["-q", "--quiet"], is_flag=True, help="Show no progress bar."),
    ]
    return command


sample = click.option("--sample", type=FILE, metavar="MASK", help="White where texture may come from.")
fill_method = click.option(
    "--method", default="hybrid", show_default=True, metavar="|".join(FILL_METHODS), help="See `texengine methods`."
)
