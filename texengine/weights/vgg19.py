"""VGG-19's sixteen convolutions, from a file in Keras's layout or in torchvision's. There are no random weights."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ..errors import TexengineError, note_installation
from ..imaging import Array
from .download import WeightsMissing
from .formats import StoredArray, stored_arrays
from .locate import locate_vgg19
from .networks import RETRAINED, Network, identify
from .published import INSTALL

CONVOLUTIONS = [(block, i) for block, depth in enumerate((2, 2, 4, 4, 4), 1) for i in range(1, depth + 1)]
WIDTHS = [3] + [min(512, 32 * 2**block) for block, _ in CONVOLUTIONS]  # of the image, and after each convolution
KERAS_NAMES = [f"block{block}_conv{i}" for block, i in CONVOLUTIONS]
# torchvision also numbers the ReLU after each convolution, and the pooling after each block.
TORCHVISION_NUMBERS = [2 * index + block - 1 for index, (block, _) in enumerate(CONVOLUTIONS)]

Reader = Callable[[int], tuple[Array, Array]]  # from a convolution's index to its kernel (3, 3, in, out) and bias


@dataclass(frozen=True)
class Weights:
    """Filters for RGB input in [0, 1] from which `mean` has been taken."""

    path: Path
    network: Network
    read: Reader

    @property
    def mean(self) -> tuple[float, ...]:
        return self.network.mean

    def convolution(self, index: int) -> tuple[Array, Array]:
        """Each is read, and checked, when it is first needed."""
        kernel, bias = self.read(index)
        if not self.network.gives_known_activations(index, kernel, bias):
            raise TexengineError(
                f"The layer {KERAS_NAMES[index]} in {self.path} does not give VGG-19's known activations, "
                f"so the file is damaged or laid out wrongly; remove it, and {INSTALL}."
            )
        return self.network.for_unit_rgb(kernel) if index == 0 else kernel, bias


def load_weights(source: str = "auto") -> Weights:
    """`source` is a value of the `weights` option. Nothing is downloaded here."""
    path = locate_vgg19(source)
    if not isinstance(path, Path):
        raise WeightsMissing(path, "no download was tried")
    read, may_be_retrained = _reader(path)
    network = identify(read(0)[0])
    if network is RETRAINED:
        if not may_be_retrained:
            raise TexengineError(f"{path} does not hold a published VGG-19; remove it, and {INSTALL}.")
        note_installation(f"{path} is no published VGG-19. It is taken to be one that was trained in torchvision.")
    return Weights(path, network, read)


def _reader(path: Path) -> tuple[Reader, bool]:
    """Also returns whether the layers have torchvision's names."""
    stored = stored_arrays(path)
    from_keras = any(KERAS_NAMES[0] in name for name in stored)
    layers = [_layer(stored, index, from_keras, path) for index in range(len(CONVOLUTIONS))]
    return partial(_read_layer, layers), not from_keras


def _layer(stored: dict[str, StoredArray], index: int, from_keras: bool, path: Path) -> tuple[StoredArray, StoredArray]:
    """Within a layer, the kernel and the bias are told apart by shape, since each version of Keras renames them."""
    name = KERAS_NAMES[index] if from_keras else f"features.{TORCHVISION_NUMBERS[index]}"
    pattern = name if from_keras else rf"(^|features\.){TORCHVISION_NUMBERS[index]}\.(weight|bias)$"
    by_shape = {array.shape: array for key, array in stored.items() if re.search(pattern, key)}
    inputs, outputs = WIDTHS[index : index + 2]
    kernel = by_shape.get((3, 3, inputs, outputs)) or by_shape.get((outputs, inputs, 3, 3))
    bias = by_shape.get((outputs,))
    if kernel is None or bias is None:
        raise TexengineError(f"{path} lacks VGG-19's layer {name}; give Keras's or torchvision's vgg19, or {INSTALL}.")
    return kernel, bias


def _read_layer(layers: list[tuple[StoredArray, StoredArray]], index: int) -> tuple[Array, Array]:
    kernel, bias = (stored.read() for stored in layers[index])
    is_outputs_first = kernel.shape[2:] == (3, 3)
    return np.ascontiguousarray(kernel.transpose(2, 3, 1, 0)) if is_outputs_first else kernel, bias
