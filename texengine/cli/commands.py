"""A command for each task."""

import functools
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import extend, inpaint, synthesize, tile, transfer
from ..errors import TexengineError
from ..imaging import Array, Shape
from ..imaging.files import read_image
from ..imaging.mask_paint import is_translucent
from ..imaging.picture import Picture
from ..methods import FILL_METHODS, SYNTHESIS_METHODS
from ..options import parse_size
from ..progress import ProgressCallback
from ..recipes import LOSSES
from ..tasks.extend import ANCHORS
from ..tasks.transfer import STRENGTH
from . import flags
from .batch import Batch
from .flags import FILE, Size, task_command
from .folders import MaskFolder, Skip

Flags = dict[str, Any]


@task_command
@click.option(
    "--mask", type=FILE, metavar="MASK", help="White where to fill, or a folder of masks named as the images."
)
@click.option("--invert-mask", is_flag=True, help="Fill the black part of the mask.")
@click.option("--hard-mask", is_flag=True, help="Fill all that the mask selects at all, with no blending.")
@flags.sample
@click.option("--exemplar", type=FILE, metavar="FILE", help="Take the texture from this image.")
@click.option("--grow", default=0, metavar="N", help="Widen the mask by N pixels, if it is too tight.")
@click.option("--guide", type=FILE, metavar="FILE", help="A rough fill of any size, whose layout to follow.")
@flags.fill_method
def inpaint_command(
    batch: Batch,
    options: Flags,
    mask: Path | None,
    sample: Path | None,
    exemplar: Path | None,
    guide: Path | None,
    **own: Any,
) -> None:
    """Fill the masked part of an image, or its transparent part."""
    options |= own | {"sample": sample and read_image(sample), "exemplar": exemplar and read_image(exemplar)}
    options["guide"] = guide and read_image(guide)
    shared = read_image(mask) if mask and not mask.is_dir() else None
    found = {} if shared else _masks_by_name(batch, mask)

    def task(image: Picture, path: Path, progress: ProgressCallback | None) -> Picture:
        candidates = found.get(path, [])
        if len(candidates) > 1:
            names = " and ".join(candidate.name for candidate in candidates)
            raise TexengineError(f"{names} could both be the mask of {path}; remove or rename one.")
        if path in found and not candidates and (mask or not is_translucent(image)):
            problem = TexengineError if path in batch.arguments else Skip
            raise problem(f"{mask or path.parent} has no mask for {path}; save one there as {path.stem}_mask.png.")
        return inpaint(image, read_image(candidates[0]) if candidates else shared, progress=progress, **options)

    batch.run(task, [mask, sample, exemplar, guide, *(path for paths in found.values() for path in paths)])


def _masks_by_name(batch: Batch, folder: Path | None) -> dict[Path, list[Path]]:
    """With no folder of masks, those of a folder's images may lie beside them."""
    folders = functools.cache(MaskFolder)
    images = [path for path in batch.images if folder or path not in batch.arguments]
    return {path: folders(folder or path.parent).masks_of(path) for path in images}


@task_command
@click.option("--size", type=Size(), help="Of the result.  [default: the exemplar's]")
@click.option("--tile", is_flag=True, help="Make the result repeat without a seam.")
@flags.sample
@click.option("--method", default="auto", show_default=True, metavar="NAME", help="See `texengine methods`.")
@click.option("--start", metavar="NAME", help="A method whose result is where --method begins.")
@click.option("--map", "map_path", type=FILE, metavar="FILE", help="Also save a picture of what was copied from where.")
def synthesize_command(batch: Batch, options: Flags, sample: Path | None, map_path: Path | None, **own: Any) -> None:
    """Grow a new texture of any size from an exemplar."""
    options |= own | {"sample": sample and read_image(sample)}
    if map_path:
        if len(batch.images) > 1:
            raise TexengineError("--map names one file; give one exemplar at a time.")
        batch.protect([*batch.targets(), map_path], [sample])

    def task(image: Picture, path: Path, progress: ProgressCallback | None) -> Picture:
        if map_path is None:
            return synthesize(image, progress=progress, **options)
        texture, origins = synthesize(image, return_map=True, progress=progress, **options)
        batch.save(map_path, Picture(_map_colours(origins, image.shape)))
        return texture

    batch.run(task, [sample], own["size"] and parse_size(own["size"]))


def _map_colours(origins: Array, shape: Shape) -> Array:
    """Red grows across the exemplar and green down it, so a verbatim copy shows as a smooth area."""
    down, across = np.moveaxis(origins / np.maximum(np.subtract(shape, 1), 1), -1, 0)
    return np.rint(255 * np.dstack([across, down, 1 - (across + down) / 2])).astype(np.uint8)


@task_command
@click.option("--band", type=int, metavar="N", help="Pixels to refill at each edge.  [default: a twelfth of the side]")
@flags.fill_method
def tile_command(batch: Batch, options: Flags, **own: Any) -> None:
    """Make an image repeat without a seam, changing only its edges."""
    batch.run(lambda image, _, progress: tile(image, progress=progress, **own, **options))


@task_command
@click.option("--size", type=Size(), required=True, help="Of the new canvas.")
@click.option("--anchor", default="center", show_default=True, help=f"Where the image stays: {', '.join(ANCHORS)}.")
@flags.fill_method
def extend_command(batch: Batch, options: Flags, **own: Any) -> None:
    """Grow the canvas and keep the image."""
    batch.run(lambda image, _, progress: extend(image, progress=progress, **own, **options), shape=own["size"][::-1])


@task_command
@click.option("--exemplar", type=FILE, metavar="FILE", required=True, help="The image whose texture to use.")
@flags.sample
@click.option("--strength", default=STRENGTH, show_default=True, help="0 keeps shapes closely; 1 leaves their outline.")
def transfer_command(batch: Batch, options: Flags, exemplar: Path, sample: Path | None, strength: float) -> None:
    """Repaint an image in another's colours and texture."""
    options |= {"exemplar": read_image(exemplar), "sample": sample and read_image(sample), "strength": strength}
    batch.run(lambda image, _, progress: transfer(image, progress=progress, **options), [exemplar, sample])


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


COMMANDS = (inpaint_command, synthesize_command, tile_command, extend_command, transfer_command, methods)
