"""The inpaint command, which has to find the masks of each image and of each of its frames."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .. import Steady, inpaint
from ..declarations import INPAINT
from ..errors import NothingSelected, TexengineError, note
from ..files.reading import read_frames
from ..masks.paint import is_translucent
from ..picture.picture import Picture
from ..progress import ProgressCallback
from .batch import Batch
from .flags import Flags, maps_option, task_command
from .folders import MaskFolder, Skip
from .frames import each_or_none, is_animation, run_alike

MaskFile = list[Picture]  # one picture for all of an image's frames, or one for each


@task_command(INPAINT)
@maps_option
def inpaint_command(batch: Batch, arguments: Flags) -> None:
    """With no --mask, what is transparent or nodata is filled. For a folder of images, MASK may be a folder too."""
    given = arguments.pop("mask")
    selects_otherwise = any(arguments[name] for name in ("mask_colour", "at", "not_at", "box", "snap", "things"))
    folders = [path for path in given if path.is_dir()]
    shared_masks = [read_frames(path) for path in given if path not in folders]
    # With nothing else to go by, masks are looked for beside the images.
    lookups = [_masks_by_name(batch, folder) for folder in (folders if given or selects_otherwise else [None])]
    mask_files = [path for lookup in lookups for paths in lookup.values() for path in paths]
    video = Steady() if arguments.pop("steady") else None

    def task(frames: list[Picture], path: Path, progress: ProgressCallback | None, **more: Any) -> list[Picture]:
        own_masks = [read_frames(each) for lookup in lookups for each in _at_most_one(lookup.get(path, []), path)]
        masks = shared_masks + own_masks
        was_looked_up = any(path in lookup for lookup in lookups)
        needs_mask = not selects_otherwise and was_looked_up and (folders or not any(map(_has_missing_pixels, frames)))
        if needs_mask and not masks:
            if not (video and mask_files):
                problem = TexengineError if path in batch.arguments else Skip
                place = folders[0] if folders else path.parent
                raise problem(f"{place} has no mask for {path}; save one there as {path.stem}_mask.png.")
            note(f"{path} has no mask, and is left as it is.")  # a video must not lose a frame
            masks = [[Picture(np.zeros((*frames[0].shape, 1), np.uint8))]]
        by_frame = _masks_by_frame(masks, len(frames), path)
        if len(frames) == 1 and not (video and arguments["things"]):
            return run_alike(inpaint, frames, progress, mask=by_frame[0], steady=video or False, **more, **arguments)
        return _fill_frames(frames, by_frame, video, progress, arguments)

    replace(batch, concurrency=1 if video else batch.concurrency).run(task, mask_files)


def _fill_frames(
    frames: Sequence[Picture],
    masks: Sequence[list[Picture]],
    video: Steady | None,
    progress: ProgressCallback | None,
    arguments: Flags,
) -> list[Picture]:
    """A frame or a page with nothing to fill stays as it is, unless the file has nothing to fill at all."""
    steady = video or (is_animation(frames) and Steady())
    steps = [partial(inpaint, *pair, steady=steady, **arguments) for pair in zip(frames, masks, strict=True)]
    results = each_or_none(steps, progress, required=not video)  # a video must not lose a frame
    if steady and not video and steady.mask is None:
        raise NothingSelected.by(arguments["mask_colour"])
    return [result or frame for result, frame in zip(results, frames, strict=True)]


def _masks_by_frame(files: Sequence[MaskFile], count: int, image: Path) -> list[list[Picture]]:
    for file in files:
        if len(file) not in (1, count):
            raise TexengineError(
                f"The mask holds {len(file)} pictures and {image} holds {count}; give one for all, or one for each."
            )
    return [[file[number % len(file)] for file in files] for number in range(count)]


def _masks_by_name(batch: Batch, folder: Path | None) -> dict[Path, list[Path]]:
    """Each image's masks in `folder`. With no `folder`, an image that came in a folder may have its mask beside it."""
    folders = functools.cache(MaskFolder)
    images = [path for path in batch.images if folder or path not in batch.arguments]
    return {path: folders(folder or path.parent).find_masks(path) for path in images}


def _at_most_one(candidates: list[Path], image: Path) -> list[Path]:
    if len(candidates) > 1:
        names = " and ".join(candidate.name for candidate in candidates)
        raise TexengineError(f"{names} could both be the mask of {image}; remove or rename one.")
    return candidates


def _has_missing_pixels(image: Picture) -> bool:
    return is_translucent(image) or not image.finite().all()
