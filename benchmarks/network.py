"""One Gram loss and gradient at 256x256 against plain PyTorch, and the optimiser's share of a run."""

import cProfile
import pstats
from collections.abc import Callable

import torch
import torch.nn.functional as F
from torch import Tensor

import texengine
from texengine.backend.device import to_tensor
from texengine.neural.losses.base import GATYS_LAYERS, Reference
from texengine.neural.losses.gram import Gram
from texengine.neural.vgg import LAYERS, load_vgg

from .common import example, median_seconds, timed

CPU = torch.device("cpu")


def plain_loss(exemplar: Tensor) -> Callable[[Tensor], Tensor]:
    """The same network as a tutorial would write it: float32, channels first."""
    names = LAYERS[: LAYERS.index("pool4") + 1]
    network = load_vgg("auto", CPU)
    filters = {name: [part.float().contiguous() for part in network.filters(name)] for name in names if "relu" in name}

    def grams(image: Tensor) -> list[Tensor]:
        x, found = image.permute(2, 0, 1).contiguous()[None] - 0.45, []
        for name in names:
            x = (
                F.conv2d(x, filters[name][0], filters[name][1], padding=1).relu()
                if name in filters
                else F.avg_pool2d(x, 2)
            )
            if name in GATYS_LAYERS:
                rows = x[0].flatten(1)
                found.append(rows @ rows.T / rows.shape[1])
        return found

    targets = grams(exemplar)
    return lambda image: torch.stack([F.mse_loss(*pair) for pair in zip(grams(image), targets, strict=True)]).sum()


def engine_loss(exemplar: Tensor) -> Callable[[Tensor], Tensor]:
    network = load_vgg("auto", CPU)
    loss = Gram(Reference(features := network(exemplar, GATYS_LAYERS)))
    loss.set_targets(features)
    return lambda image: loss(network(image, GATYS_LAYERS))


def evaluation_seconds(loss: Callable[[Tensor], Tensor]) -> float:
    image = to_tensor(example("crag") / 255, CPU).requires_grad_()
    return median_seconds(lambda: torch.autograd.grad(loss(image), image), 11)


def optimiser_share(work: Callable[[], object]) -> float:
    """The share of the time that L-BFGS-B spends outside the loss and its gradient."""
    profile = cProfile.Profile()
    total, _ = timed(lambda: profile.runcall(work))
    calls = pstats.Stats(profile).get_stats_profile().func_profiles
    return (calls["minimise"].cumtime - calls["evaluate"].cumtime) / total


if __name__ == "__main__":
    exemplar = to_tensor(example("fig") / 255, CPU)
    slow, fast = (evaluation_seconds(build(exemplar)) for build in (plain_loss, engine_loss))
    print(f"plain float32 {slow:.3f} s; ours in {load_vgg('auto', CPU).dtype} {fast:.3f} s: {slow / fast:.2f}x")
    mask = torch.zeros(256, 256).numpy()
    mask[76:180, 76:180] = 1
    # The default methods seldom run the optimiser at all.
    runs: dict[str, Callable[[], object]] = {
        "neural synthesis": lambda: texengine.synthesize(example("fig"), device="cpu", method="neural"),
        "neural fill": lambda: texengine.inpaint(example("fig"), mask, device="cpu", method="neural"),
    }
    for name, work in runs.items():
        print(f"the optimiser's share of a {name}: {optimiser_share(work):.0%}")
