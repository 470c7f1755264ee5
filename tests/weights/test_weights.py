"""Reading VGG-19's weights from each kind of file, and refusing those that are laid out wrongly."""

import numpy as np
import pytest
import torch
from safetensors.torch import save_file

from support.vgg import layers, write_keras
from texengine import TexengineError, TexengineWarning
from texengine.weights import networks
from texengine.weights.locate import locate_vgg19
from texengine.weights.vgg19 import TORCHVISION_NUMBERS, load_weights


@pytest.fixture(scope="module")
def oxford():
    return layers()


@pytest.fixture
def path(tmp_path):
    yield tmp_path / "weights"
    (tmp_path / "weights").unlink(missing_ok=True)  # 80 MB for each test


def state_dict(layers, prefix="features.", dtype=torch.float32):
    state = {}
    for number, (kernel, bias) in zip(TORCHVISION_NUMBERS, layers.values(), strict=True):
        state[f"{prefix}{number}.weight"] = torch.tensor(kernel.transpose(3, 2, 0, 1).copy(), dtype=dtype)
        state[f"{prefix}{number}.bias"] = torch.tensor(bias, dtype=dtype)
    return state


def read_all(path):
    weights = load_weights(str(path))
    return weights.mean, [weights.convolution(index) for index in range(16)]


WRITERS = {
    "keras": write_keras,
    "a later keras": lambda path, layers: write_keras(path, layers, ("model/{0}/kernel:0", "model/{0}/bias:0")),
    "torch": lambda path, layers: torch.save(state_dict(layers), path),
    "features alone": lambda path, layers: torch.save(state_dict(layers, ""), path),
    "safetensors": lambda path, layers: save_file(state_dict(layers), path),
    "bfloat16": lambda path, layers: save_file(state_dict(layers, dtype=torch.bfloat16), path),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_gives_the_same_network(oxford, path, kind):
    WRITERS[kind](path, oxford)
    (mean, found), expected = read_all(path), list(oxford.values())
    expected[0] = 255 * expected[0][0][:, :, ::-1], expected[0][1]
    assert mean == networks.OXFORD.mean
    for pair, true_pair in zip(found, expected, strict=True):
        for array, true in zip(pair, true_pair, strict=True):
            assert np.abs(array - true).max() <= 0.004 * (kind == "bfloat16") * np.abs(true).max()


MISTAKES = {
    "mirrored": lambda kernel: kernel[::-1, ::-1],
    "transposed": lambda kernel: kernel.swapaxes(0, 1),
    "channels reversed": lambda kernel: kernel[:, :, ::-1],
    "not a number": lambda kernel: np.where(kernel == kernel.max(), np.nan, kernel),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_in_any_layer_changes_its_known_activations(oxford, mistake):
    for index, (kernel, bias) in enumerate(oxford.values()):
        assert not networks.OXFORD.gives_known_activations(index, MISTAKES[mistake](kernel), bias)


def test_rounding_does_not_change_them(oxford):
    """The tests' copy is rounded to 8 bits, and Keras's file is not. Here it is rounded as far again."""
    rng = np.random.default_rng(0)
    for index, (kernel, bias) in enumerate(oxford.values()):
        step = np.median(np.diff(np.unique(kernel[0, 0])))
        rounded = kernel + step * (rng.random(kernel.shape, np.float32) - 0.5)
        assert networks.OXFORD.gives_known_activations(index, rounded, bias)
        assert index or networks.identify(rounded) is networks.OXFORD


@pytest.mark.parametrize(("kind", "layer"), [("keras", "block1_conv1"), ("safetensors", "block3_conv2")])
def test_a_wrong_layout_is_an_error_and_no_picture(oxford, path, run, kind, layer):
    kernel, bias = oxford[layer]
    WRITERS[kind](path, oxford | {layer: (kernel.swapaxes(0, 1), bias)})
    status, said = run(f"synthesize photo.png -o out.png --method gatys --iterations 1 --weights {path}")
    assert status == 1 and f"{layer} in {path} does not give VGG-19's known activations" in said
    assert not path.with_name("out.png").exists()


def test_torchvisions_network_is_known_by_its_first_filter_and_any_other_gets_a_note(oxford, path):
    kernel, bias = (array.copy() for array in oxford["block1_conv1"])
    kernel[..., 0] = np.reshape(networks.TORCHVISION.first_filter, (3, 3, 3)).transpose(1, 2, 0)
    WRITERS["torch"](path, oxford | {"block1_conv1": (kernel, bias)})
    assert load_weights(str(path)).network is networks.TORCHVISION and read_all(path)[0] == networks.IMAGENET_MEAN
    WRITERS["torch"](path, oxford | {"block1_conv1": (kernel[:, :, ::-1], bias)})
    with pytest.raises(TexengineError, match="laid out wrongly"):
        read_all(path)
    retrained = oxford | {"block1_conv1": (kernel / 2, bias)}
    WRITERS["torch"](path, retrained)
    with pytest.warns(TexengineWarning, match="no published VGG-19"):
        read_all(path)
    write_keras(path, retrained)
    with pytest.raises(TexengineError, match="does not hold a published VGG-19"):
        read_all(path)


@pytest.mark.parametrize(
    ("files", "chosen"),
    [
        (["vgg16.pth", "VGG-19.safetensors", "vgg19_bn.h5", "._vgg19.h5"], "VGG-19.safetensors"),
        (["vgg19.pth", "vgg19.h5", "vgg19.h5.part"], "vgg19.h5"),
        (["config.json", "pytorch_model.bin", "model.safetensors"], "model.safetensors"),
        (["mine.pt", "notes.txt"], "mine.pt"),
    ],
)
def test_a_folder_stands_for_the_file_in_it(tmp_path, files, chosen):
    for name in files:
        (tmp_path / name).touch()
    assert locate_vgg19(str(tmp_path)) == tmp_path / chosen


def test_a_path_with_no_weights_is_explained(tmp_path):
    for name in ("a.pth", "b.pth"):
        (tmp_path / name).touch()
    with pytest.raises(TexengineError, match="give the file itself"):
        load_weights(str(tmp_path))
    with pytest.raises(TexengineError, match="no weights file or folder"):
        load_weights(str(tmp_path / "none"))


def test_another_networks_weights_are_refused(path):
    torch.save({"features.0.weight": torch.ones(3)}, path)
    with pytest.raises(TexengineError, match="lacks VGG-19's layer"):
        load_weights(str(path))
