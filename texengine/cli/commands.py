"""A command for each task but inpaint and select, and the list of methods."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import extend, synthesize, tile, transfer
from ..declarations import EXTEND, SYNTHESIZE, TILE, TRANSFER
from ..errors import TexengineError
from ..imaging import Array, Shape
from ..methods import FILL_METHODS, SYNTHESIS_METHODS
from ..options import parse_size
from ..picture.picture import Picture
from ..progress import ProgressCallback
from ..recipes import LOSSES
from ..tasks.extend import canvas_shape
from .batch import Batch
from .flags import FILE, Flags, maps_option, task_command
from .frames import run_alike, run_in_turn

repeated_option = click.option("--repeated", is_flag=True, help="Also save the result repeated 3x3, as NAME-3x3.png.")


@task_command(SYNTHESIZE)
@maps_option
@repeated_option
@click.option("--map", "map_path", type=FILE, metavar="FILE", help="Also save a picture of what was copied from where.")
def synthesize_command(batch: Batch, arguments: Flags, repeated: bool, map_path: Path | None) -> None:
    """With no --size, the result is as large as the exemplar."""
    if map_path:
        if len(batch.images) > 1 or batch.maps:
            raise TexengineError("--map names one file; give one exemplar at a time.")
        batch.check_targets([*batch.targets(), map_path])

    def task(frames: list[Picture], path: Path, **more: Any) -> list[Picture]:
        if map_path is None:
            return run_alike(synthesize, frames, **more, **arguments)
        if len(frames) > 1:
            raise TexengineError(f"--map is for one picture, and {path} holds {len(frames)}; leave it out.")
        texture, source_map = synthesize(frames[0], return_map=True, **more, **arguments)
        batch.saver.save(map_path, [Picture(_colour_source_map(source_map, frames[0].shape))])
        return [texture]

    size = arguments["size"]
    replace(batch, repeated=repeated).run(task, shape=lambda old: parse_size(size) if size else old)


def _colour_source_map(source_map: Array, shape: Shape) -> Array:
    """Red grows across the exemplar and green down it, so a verbatim copy shows as a smooth area."""
    down, across = np.moveaxis(source_map / np.maximum(np.subtract(shape, 1), 1), -1, 0)
    return np.rint(255 * np.dstack([across, down, 1 - (across + down) / 2])).astype(np.uint8)


@task_command(TILE)
@maps_option
@repeated_option
def tile_command(batch: Batch, arguments: Flags, repeated: bool) -> None:
    batch, shape = replace(batch, repeated=repeated), partial(canvas_shape, arguments["size"] or "100%")
    batch.run(lambda frames, _, **more: run_alike(tile, frames, **more, **arguments), shape=shape)


@task_command(EXTEND)
@maps_option
def extend_command(batch: Batch, arguments: Flags) -> None:
    shape = partial(canvas_shape, arguments["size"])
    batch.run(lambda frames, _, **more: run_alike(extend, frames, **more, **arguments), shape=shape)


@task_command(TRANSFER)
def transfer_command(batch: Batch, arguments: Flags) -> None:
    def task(frames: list[Picture], path: Path, progress: ProgressCallback | None) -> list[Picture]:
        return run_in_turn([partial(transfer, frame, **arguments) for frame in frames], progress)

    batch.run(task)


@click.command
def methods() -> None:
    """List the methods and losses, with what each is good for."""
    formatter = click.HelpFormatter(width=120)
    for title, table in (
        ("For inpaint, tile and extend (--method)", FILL_METHODS),
        ("For synthesize (--method, --start)", SYNTHESIS_METHODS),
        ("Losses (--loss NAME[:WEIGHT],...)", LOSSES),
    ):
        with formatter.section(title):
            formatter.write_dl([(name, entry.summary) for name, entry in table.items()])
    click.echo(formatter.getvalue(), nl=False)


COMMANDS = (synthesize_command, tile_command, extend_command, transfer_command, methods)
