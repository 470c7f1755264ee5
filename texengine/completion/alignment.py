"""Moving sources (sites, K, 3, 3) until their brightness fits their windows'. A constant difference is ignored."""

import numpy as np

from ..imaging import Array
from ..imaging.warp import jacobian, project, shift, shifts_within
from .patch_cost import FLOOR, OVERLAP_POWER
from .windows import Windows

AFFINE_STEPS = 3
STIFFNESS = 160.0  # damps stretching and rotation, which weak evidence would otherwise allow
SHIFT_DAMPING = 0.006
OVER_RELAXATION = 1.3
LONGEST_STEP = 3  # pixels, at the window's edge, for each parameter


def refine_shift(windows: Windows, sources: Array, reach: int) -> Array:
    """Move each source by whole pixels within `reach`, which makes up for the coarse search's grid.

    With r the residual, the shift minimises (sum of w (r - mean r)² + FLOOR) / overlap^OVERLAP_POWER.
    """
    shifts = shifts_within(reach)
    shifts = shifts[np.argsort(np.square(shifts).sum(1), kind="stable")]  # the shortest wins a tie
    values = windows.workspace.grey_gradients.nearest_around(*project(sources, windows.probes), shifts)
    weight = values[..., 3] * windows.weight[..., None, :]
    residual = values[..., 0] - windows.grey[..., None, :]
    overlap = weight.sum(-1) + 1e-6
    square_sum = np.einsum("...p,...p,...p", weight, residual, residual)
    error = square_sum - np.einsum("...p,...p", weight, residual) ** 2 / overlap
    costs = (error + FLOOR) / overlap**OVERLAP_POWER
    return shift(shifts[costs.argmin(-1)]) @ sources


def refine_affine(windows: Windows, sources: Array) -> Array:
    """Apply the affine change that fits best, by damped Gauss-Newton steps.

    With r the residual, and J its derivative by six affine parameters and a constant brightness, each step solves

        (J' W J + (sum of w (r - mean r)² + FLOOR) damping) change = J' W r

    Lucas and Kanade 1981, "An iterative image registration technique with an application to stereo vision".
    """
    radius = np.abs(windows.probes[:2]).max()
    basis = windows.probes.T / np.array([radius, radius, 1], np.float32)
    damping = np.diag(np.tile([STIFFNESS / radius**2, STIFFNESS / radius**2, SHIFT_DAMPING], 2))
    for _ in range(AFFINE_STEPS):
        values = windows.workspace.grey_gradients(*project(sources, windows.probes))
        weight = windows.weight * (values[..., 3] > 0.99)
        residual = windows.grey - values[..., 0]
        gradients = values[..., 1:3] @ jacobian(sources).astype(np.float32)
        constant = np.ones_like(values[..., :1])
        derivatives = np.concatenate([gradients[..., :1] * basis, gradients[..., 1:] * basis, constant], -1)

        weighted = np.swapaxes(derivatives * weight[..., None], -1, -2)
        hessian = (weighted @ derivatives).astype(float)
        right_side = weighted @ residual[..., None]
        noise = (weight * residual**2).sum(-1) - right_side[..., -1, 0] ** 2 / (weight.sum(-1) + 1e-9)
        hessian[..., :6, :6] += (noise.clip(0) + FLOOR)[..., None, None] * damping
        solution = np.linalg.solve(hessian + 1e-9 * np.eye(7), right_side)

        change = solution[..., :6, 0].reshape(*sources.shape[:2], 2, 3)
        update = np.tile(np.eye(3), (*sources.shape[:2], 1, 1))
        update[..., :2, :] += (OVER_RELAXATION * change).clip(-LONGEST_STEP, LONGEST_STEP) / [radius, radius, 1]
        sources = sources @ update
    return sources
