"""The memory that an optimisation needs at its peak, so that one which cannot fit ends before it begins.

Nearly all of it is what the network and the losses keep of the largest tile, for the gradient. The figures, here and in
the table of losses, are the growth of a process on the CPU over a synthesis of 512x512 or more, rounded down.
"""

import torch

from ..backend.device import network_dtype
from ..backend.memory import check_memory
from ..plans.scene import Scene
from ..recipes import LOSSES
from .features import PIXELS
from .objective import Objective
from .tiling import largest_tile_area

NETWORK_BYTES = 2100  # for each pixel, in float32
PAIR_BYTES = 24  # of one of L-BFGS-B's correction pairs, likewise


def check_footprint(scene: Scene, objective: Objective) -> None:
    device, area = objective.network.device, largest_tile_area(scene, objective.recipe)
    needed = area * bytes_per_pixel(objective)
    if device.type == "cuda":
        # Asking for it raises PyTorch's own error, at which `auto` turns to the CPU and ComfyUI unloads its models.
        torch.empty(round(needed), dtype=torch.uint8, device=device)
    else:  # Apple's GPU shares the CPU's memory
        check_memory(needed, f"Optimising {area / 1e6:.1f} megapixels at once with this method")


def bytes_per_pixel(objective: Objective) -> float:
    recipe = objective.recipe
    features = NETWORK_BYTES * bool(objective.layers - {PIXELS})
    features += sum(LOSSES[loss].bytes_per_pixel for loss in {term.loss for term in recipe.terms})
    pairs = min(recipe.history, recipe.evaluations[0])
    return features * network_dtype(objective.network.device).itemsize / 4 + pairs * PAIR_BYTES
