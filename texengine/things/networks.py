"""Loading the detector and SAM, and running them on the chosen device. They stay loaded for the next picture."""

import contextlib
import functools
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import TexengineError, is_out_of_memory
from ..imaging import Array, Shape
from ..options import Settings
from ..progress import Reporter
from ..weights.networks import IMAGENET_MEAN, IMAGENET_STD
from ..weights.published import INSTALL

if TYPE_CHECKING:
    import torch

T = TypeVar("T")
SAM_STRIDES = (4, 8, 16)  # of its three feature maps
_ONE_AT_A_TIME = threading.RLock()  # a run uses every core, and SAM's takes a gigabyte


class ModelUnusable(TexengineError):
    """A fill goes on without it."""


@dataclass(frozen=True)
class Networks:
    detector_folder: Path
    segmenter_folder: Path
    device: str = "auto"

    def run(self, work: Callable[["torch.device"], T]) -> T:
        import torch

        from ..backend.fallback import on_device

        def infer(device: torch.device, _: Reporter) -> T:
            with torch.inference_mode():
                return work(device)

        settings = Settings(device=self.device)
        with _ONE_AT_A_TIME:
            return on_device(infer, settings, settings.rng(), Reporter())


@functools.cache
def load_detector(folder: Path, device: "torch.device") -> Any:
    with _loading(folder):
        from transformers import DetrForObjectDetection

        model = DetrForObjectDetection.from_pretrained(folder, local_files_only=True)
    return model.to(device)


@functools.cache
def load_segmenter(folder: Path, device: "torch.device", side: int) -> Any:
    """For inputs of `side` pixels square. It was trained at 1024, and takes a quarter of the time at 512."""
    with _loading(folder):
        from transformers import Sam2Config, Sam2Model

        config: Any = Sam2Config.from_pretrained(folder, local_files_only=True)
        config.prompt_encoder_config.image_size = side
        config.vision_config.backbone_feature_sizes = [[side // stride] * 2 for stride in SAM_STRIDES]
        model = Sam2Model.from_pretrained(folder, config=config, local_files_only=True)
    return model.to(device)


def as_input(rgb: Array, shape: Shape, device: "torch.device") -> "torch.Tensor":
    """(1, 3, *shape), normalised as both networks expect."""
    import torch

    normalised = torch.tensor((rgb - IMAGENET_MEAN) / IMAGENET_STD, dtype=torch.float32).permute(2, 0, 1)[None]
    return torch.nn.functional.interpolate(normalised, shape, mode="bilinear", antialias=True).to(device)


@contextlib.contextmanager
def _loading(folder: Path) -> Iterator[None]:
    try:
        with _without_reports():
            yield
    except ImportError as error:
        raise ModelUnusable(f"Finding things needs a missing library ({error}); install texengine again.") from error
    except Exception as error:  # a damaged file can raise nearly anything
        if is_out_of_memory(error):
            raise
        raise ModelUnusable(f"The model in {folder} cannot be loaded, and may be damaged; {INSTALL}.") from error


@contextlib.contextmanager
def _without_reports() -> Iterator[None]:
    """The loaders list the weights that they skip, and draw progress bars. The host's own settings are put back."""
    from transformers.utils import logging

    verbosity, had_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)
        if had_bars:
            logging.enable_progress_bar()
