"""VGG-19's features with no gradient, for the critic and the default synthesis: on the chosen GPU, or else in NumPy."""

import sys
from collections.abc import Callable
from functools import partial

from ..backend.drivers import has_gpu_driver
from ..imaging import Array
from ..options import Settings
from .vgg_filters import load_filters

Extractor = Callable[[Array, str, Array | None], Array]  # takes and gives what `Filters.features` does


def load_extractor(settings: Settings) -> Extractor:
    if not _may_choose_gpu(settings.device):
        return load_filters(settings.weights).features
    from .vgg import features_on_device

    return partial(features_on_device, settings)


def _may_choose_gpu(device: str) -> bool:
    """Without importing torch to ask, since that takes as long as a small fill."""
    return device != "cpu" and (device != "auto" or "torch" in sys.modules or has_gpu_driver())
