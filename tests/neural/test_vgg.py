import numpy as np
import pytest
import torch
import torch.nn.functional as F
from torchvision.models import vgg19

from support import hole, texture
from texengine.neural.dead_leaves import dead_leaves
from texengine.neural.losses.gram import gram
from texengine.neural.vgg import VGG
from texengine.neural.vgg_filters import load_filters
from texengine.weights.networks import IMAGENET_MEAN, IMAGENET_STD

CPU = torch.device("cpu")
LAYERS = ("relu1_1", "pool1", "relu2_2", "relu3_1", "pool3")
IMAGE = torch.tensor(texture() / 255).float()
MASK = torch.tensor(~hole()).float()


@pytest.fixture(scope="module")
def network():
    return VGG(load_filters("auto"), CPU, torch.float32)


def test_a_full_mask_gives_the_plain_network(network):
    plain, masked = network(IMAGE, LAYERS), network(IMAGE, LAYERS, mask=torch.ones(64, 64))
    for layer in LAYERS:
        assert torch.equal(plain[layer].values, masked[layer].values)
        assert masked[layer].weight.min() == 1


@pytest.mark.filterwarnings("ignore:.*no published VGG-19")
def test_it_is_torchvisions_network_but_for_pooling_and_each_filters_scale(tmp_path):
    with torch.random.fork_rng():
        torch.manual_seed(0)
        with torch.device("meta"):
            layers = vgg19().features
        layers.to_empty(device="cpu").requires_grad_(False)
        for parameter in layers.parameters():
            parameter.normal_(0, 0.05)
    torch.save(layers.state_dict(prefix="features."), tmp_path / "vgg.pth")
    x = ((IMAGE - torch.tensor(IMAGENET_MEAN)) / torch.tensor(IMAGENET_STD)).permute(2, 0, 1)
    for layer in layers[:12]:
        x = F.avg_pool2d(x, 2) if isinstance(layer, torch.nn.MaxPool2d) else layer(x)
    ours = VGG(load_filters(str(tmp_path / "vgg.pth")), CPU, torch.float32)(IMAGE, ["relu3_1"])["relu3_1"]
    expected, found = (F.normalize(rows, dim=0) for rows in (x.flatten(1).T, ours.rows()))
    torch.testing.assert_close(found, expected, atol=1e-3, rtol=1e-3)


def test_filters_have_unit_mean_activation(network):
    means = network(torch.tensor(dead_leaves()), ["relu3_1"])["relu3_1"].rows().mean(0)
    assert means.max() < 1.001 and means.median() > 0.999


def test_the_plain_filters_give_the_same_masked_features(network):
    expected = network(IMAGE, ["relu3_1"], mask=MASK, pooling="max", padding="reflect")["relu3_1"].values
    found = load_filters("auto").features(IMAGE.numpy(), "relu3_1", MASK.numpy() > 0)
    counted = MASK[2::4, 2::4] > 0
    torch.testing.assert_close(torch.tensor(found)[counted], expected[counted], atol=1e-2, rtol=1e-3)


@pytest.mark.parametrize("pooling", ["min", "max"])
def test_masked_pixels_have_no_effect(network, pooling):
    other = torch.where(MASK[..., None] > 0, IMAGE, 1 - IMAGE)
    first, second = (network(image, LAYERS, mask=MASK, pooling=pooling) for image in (IMAGE, other))
    for layer in LAYERS:
        assert torch.equal(first[layer].values, second[layer].values)


def test_min_pooling_keeps_just_the_positions_that_saw_no_masked_pixel(network):
    plain, masked = network(IMAGE, ["relu2_2"])["relu2_2"], network(IMAGE, ["relu2_2"], mask=MASK)["relu2_2"]
    np.testing.assert_array_equal(masked.weight > 0, (plain.values == masked.values).all(2))
    assert (network(IMAGE, ["relu2_2"], mask=MASK, pooling="max")["relu2_2"].weight > 0).sum() > masked.weight.sum()


def test_a_scattered_mask_leaves_deep_layers_something_to_count(network):
    mask = torch.ones(64, 64)
    mask[::7, ::7] = 0
    matrix = gram(network(IMAGE, ["pool3"], mask=mask)["pool3"])
    assert matrix.isfinite().all() and matrix.max() > 0


@pytest.mark.parametrize("padding", ["circular", "reflect"])
def test_our_padding_has_torchs_values_and_gradient(network, padding):
    image = IMAGE[:9, :12].clone().requires_grad_()
    ours = network(image, ["relu1_2"], padding=padding)["relu1_2"].values
    x = (image - torch.tensor(load_filters("auto").mean)).permute(2, 0, 1)
    for layer in ("relu1_1", "relu1_2"):
        x = F.conv2d(F.pad(x, (1,) * 4, padding), *network.filters(layer)).relu()
    torch.testing.assert_close(ours, x.permute(1, 2, 0), atol=1e-3, rtol=1e-4)
    gradients = [torch.autograd.grad(values.square().mean(), image)[0] for values in (ours, x)]
    torch.testing.assert_close(*gradients, atol=1e-3, rtol=1e-3)


def test_numpys_forward_pass_is_torchs(network):
    found = load_filters("auto").features(IMAGE.numpy()[:40], "relu3_1")
    expected = network(IMAGE[:40], ["relu3_1"], padding="reflect")["relu3_1"].values
    np.testing.assert_allclose(found, expected, atol=1e-3)
