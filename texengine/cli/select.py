"""The select command."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from .. import select
from ..declarations import SELECT
from ..picture.metadata import Metadata
from ..picture.picture import Picture
from ..progress import ProgressCallback
from .batch import Batch
from .flags import Flags, task_command
from .frames import each_or_none


@task_command(SELECT)
def select_command(batch: Batch, arguments: Flags) -> None:
    """Points are in pixels from the top left corner. For a folder, each mask is saved as NAME_mask.png."""

    def mask_of(frame: Picture, progress: ProgressCallback) -> Picture:
        return select(frame, progress=progress, **arguments)

    def task(frames: list[Picture], path: Path, progress: ProgressCallback | None) -> list[Picture]:
        masks = each_or_none([partial(mask_of, frame) for frame in frames], progress)
        return [
            replace(
                mask or Picture(np.zeros((*frame.shape, 1), np.uint8)), metadata=Metadata(timing=frame.metadata.timing)
            )
            for mask, frame in zip(masks, frames, strict=True)
        ]

    replace(batch, result_suffix="_mask.png").run(task)
