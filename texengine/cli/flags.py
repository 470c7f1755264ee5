"""The task commands' flags, made from the engine's own declarations."""

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ..declarations import Task
from ..files.reading import read_image
from ..inputs import Input, number_or_word
from ..options import OPTIONS, Settings
from ..parallel.pool import usable_cores
from .batch import Batch
from .messages import print_warnings
from .outputs import Saver

Flags = dict[str, Any]
MAX_CONCURRENT_IMAGES = 4  # images, each of which may take a gigabyte
MAX_CHOICES_IN_METAVAR = 3  # more are listed in the flag's help
FILE = click.Path(path_type=Path, readable=False)  # the engine explains what it cannot read
INPUT_AND_OUTPUT = (
    click.Argument(["images"], nargs=-1, required=True, type=FILE),
    click.Option(["-o", "--output"], required=True, metavar="PATH", help="The result, or a folder for several."),
)
SAVING_FLAGS = (
    click.Option(
        ["--file-quality"],
        type=click.IntRange(1, 100),
        metavar="N",
        help="Of a JPEG result, or of a WebP, which it makes lossy.  [default: a JPEG input's own, or 95]",
    ),
    click.Option(["--overwrite"], is_flag=True, help="Replace files without asking. An input is kept in originals/."),
    click.Option(["--strip-metadata"], is_flag=True, help="Leave out the place, names, dates and all other metadata."),
    click.Option(["-q", "--quiet"], is_flag=True, help="Show no progress bar."),
)


class SizeType(click.ParamType):  # type: ignore[type-arg]
    name = "WxH"

    def __init__(self, relative: bool) -> None:
        self.side = r"-?\d{1,12}" + (r"|[\d.]{1,12}%" if relative else "")
        self.examples = "800x600, or 512 for a square" + (", or 125%x100%" if relative else "")

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[int | str, ...]:
        match = re.fullmatch(rf"\s*({self.side})\s*(?:[xX×]\s*({self.side})\s*)?", value)
        if match is None:
            self.fail(f"{value!r} is not a size; write it as in {self.examples}.", param, ctx)
        return number_or_word(match[1]), number_or_word(match[2] or match[1])


maps_option = click.option(
    "--with",
    "maps",
    type=FILE,
    multiple=True,
    metavar="FILE",
    help="Another map of the material, to be made alike. Repeat it for each; -o is then a folder.",
)


def make_flag(declared: Input) -> click.Option:
    """The flag for a declared input. Its value is left for the engine to check, whose messages name the fix."""
    by_kind: dict[str, dict[str, Any]] = {
        "image": {"type": FILE, "metavar": "FILE"},
        "mask": {"type": FILE, "metavar": "MASK"},
        "size": {"type": SizeType(declared.relative)},
        "int": {"type": int, "metavar": "N"},
        "float": {"type": float, "metavar": "X"},
        "flag": {"is_flag": True},
        "choice": {
            "metavar": "|".join(declared.choices) if len(declared.choices) <= MAX_CHOICES_IN_METAVAR else "NAME"
        },
        "text": {"metavar": "TEXT"},
        "point": {"metavar": "X,Y"},
        "box": {"metavar": "LEFT,TOP,RIGHT,BOTTOM"},
    }
    details, help = by_kind[declared.kind], declared.help
    if declared.measured:
        details, help = {"type": number_or_word, "metavar": "N|auto"}, f"{help} auto measures it."
    elif any(declared.choices.values()):
        help += " See `texengine methods`."
    elif len(declared.choices) > MAX_CHOICES_IN_METAVAR:
        help += f" One of {', '.join(declared.choices)}."
    if declared.several:
        help += " May be repeated."
    spellings = [name.replace("_", "-") for name in (declared.name, *declared.aliases)]
    if declared.is_detected:
        spellings, details = [f"{name}/--no-{name}" for name in spellings], {"default": None}
        help += "  [default: as the mask shows]"
    elif declared.default is True:
        spellings, details = [f"{name}/--no-{name}" for name in spellings], {"default": True, "show_default": True}
    elif declared.default is not None:
        details |= {"default": declared.default, "show_default": declared.kind != "flag" and declared.default != ""}
    return click.Option(
        [declared.name, *(f"--{name}" for name in spellings)],
        help=help,
        required=declared.required,
        multiple=declared.several,
        **details,
    )


def _paths(value: Path | tuple[Path, ...] | None) -> tuple[Path, ...]:
    return (value,) if isinstance(value, Path) else value or ()


def task_command(task: Task) -> Callable[[Callable[..., None]], click.Command]:
    """A command on image files. The function gets the batch, the task's keyword arguments, and its own flags."""
    inputs = task.inputs_for("command")

    def decorate(function: Callable[..., None]) -> click.Command:
        @functools.wraps(function)
        def callback(images: tuple[Path, ...], output: str, quiet: bool, **flags: Any) -> None:
            saver = Saver(flags.pop("file_quality"), flags.pop("overwrite"), flags.pop("strip_metadata"))
            options: Any = {name: flags.pop(name) for name in task.options}
            cores = usable_cores(Settings.parse(options).cores)
            arguments = {each.name: flags.pop(each.name) for each in inputs}
            maps = flags.pop("maps", ())
            files = [path for each in inputs if each.is_picture for path in _paths(arguments[each.name])]
            with print_warnings():
                for each in inputs:
                    path = arguments[each.name]
                    if each.is_picture and path and each.name != "mask":  # masks are matched to images, so read later
                        arguments[each.name] = list(map(read_image, path)) if each.several else read_image(path)
                # The other methods keep every core busy with one image.
                concurrency = min(cores, MAX_CONCURRENT_IMAGES) if arguments.get("method") == "hybrid" else 1
                batch = Batch(images, files, output, saver, quiet, maps, concurrency)
                function(batch, arguments | options, **flags)

        command = click.command(task.name, help=task.summary, epilog=function.__doc__)(callback)
        command.params = [
            *INPUT_AND_OUTPUT,
            *map(make_flag, inputs),
            *command.params,
            *(make_flag(OPTIONS[name]) for name in task.options),
        ]
        command.params += SAVING_FLAGS
        return command

    return decorate
