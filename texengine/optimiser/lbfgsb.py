"""L-BFGS-B (Byrd, Lu, Nocedal and Zhu 1995) whose vectors never leave their device.

The Hessian is modelled as B = theta I - W' M W, where the rows of W are the remembered gradient changes y and
steps theta s. Only matrices of the history's size visit the CPU, for float64 that not every device has.
"""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

from ..imaging import Array

Objective = Callable[[Tensor], tuple[float, Tensor]]


def minimise(
    objective: Objective,
    x: Tensor,
    lower: Tensor,
    upper: Tensor,
    *,
    evaluations: int,
    history: int = 10,
    first_step: float = 2 / 255,
    noise: float = 0.0,
    callback: Callable[[int, Tensor], None] | None = None,
) -> Tensor:
    """Minimise over the box from `lower` to `upper`, all flat tensors. Equal bounds pin a variable.

    `objective` returns the value and the gradient. `first_step` is the root mean square of the first move.
    `noise` is the value's relative rounding error: a smaller rise is not taken for an overshoot. A Wolfe search
    stalls on bfloat16's rounding, so this one only backtracks. `callback` sees each evaluation's count and point.
    """
    x = x.clamp(lower, upper)
    value, gradient = objective(x)
    model = Hessian(x, history)
    used = 1
    while used < evaluations:
        if not model.count:
            downhill = torch.where(gradient > 0, x > lower, x < upper) * gradient
            peak = float(downhill.abs().max())
            if not 0 < peak < np.inf:
                break
            model.theta = peak * float((downhill / peak).square().mean().sqrt()) / first_step
        direction = model.step(x, gradient, lower, upper)
        slope = float(gradient @ direction)
        length, accepted = 1.0, False
        while slope < 0 and used < evaluations and length > 1e-8 and not accepted:
            trial = x.add(direction, alpha=length).clamp_(lower, upper)
            trial_value, trial_gradient = objective(trial)
            used += 1
            accepted = trial_value <= value + 1e-4 * length * slope + noise * abs(value)
            if accepted:
                step = trial - x
                if not model.remember(step, trial_gradient - gradient):
                    # No upward curvature here, so the model's steps are too timid: start again with longer ones.
                    model.count, first_step = 0, 2 * max(float(step.square().mean().sqrt()), 1e-12)
                x, value, gradient = trial, trial_value, trial_gradient
            else:  # to the minimum of the parabola through both values
                bend = trial_value - value - length * slope
                length *= float(np.clip(-length * slope / (2 * bend), 0.1, 0.5)) if bend > 0 else 0.1
            if callback:
                callback(used, x)
        if not accepted:
            if not model.count:
                break
            model.count = 0
    return x


class Hessian:
    """The limited-memory model, in a ring buffer whose row 2i is a y and whose row 2i + 1 is its s."""

    def __init__(self, x: Tensor, history: int) -> None:
        self.theta, self.count = 1.0, 0
        self._buffer = x.new_empty(2 * history, len(x))
        self._products = np.zeros((2 * history, 2 * history))
        self._age = np.zeros(history)

    @property
    def _rows(self) -> Tensor:
        return self._buffer[: 2 * min(self.count, len(self._age))]

    def remember(self, step: Tensor, change: Tensor) -> bool:
        pair = torch.stack([change, step])
        (yy, sy), (_, ss) = _host(pair @ pair.T)
        if not sy > 1e-8 * np.sqrt(ss * yy):
            return False
        slot = self.count % len(self._age)
        self._buffer[2 * slot : 2 * slot + 2] = pair
        self._age[slot], self.count, self.theta = self.count, self.count + 1, yy / sy
        products = _host(torch.stack([self._rows @ change, self._rows @ step]))
        self._products[2 * slot : 2 * slot + 2, : products.shape[1]] = products
        self._products[: products.shape[1], 2 * slot : 2 * slot + 2] = products.T
        return True

    def step(self, x: Tensor, gradient: Tensor, lower: Tensor, upper: Tensor) -> Tensor:
        """The move to the model's minimum over the variables that the Cauchy point leaves free."""
        if not self.count:
            return (x - gradient / self.theta).clamp_(lower, upper) - x
        try:
            cauchy = self.cauchy_point(x, gradient, lower, upper)
            newton = self._subspace_step(cauchy - x, gradient, (cauchy > lower) & (cauchy < upper))
        except np.linalg.LinAlgError:
            return torch.zeros_like(x)
        direction = (cauchy + newton).clamp_(lower, upper) - x  # projected, as in Morales and Nocedal 2011
        if float(direction @ gradient) < 0:
            return direction
        room = torch.where(newton == 0, 1, (torch.where(newton > 0, upper, lower) - cauchy) / newton)
        return cauchy + room.min().clamp(max=1) * newton - x

    def _middle_inverse(self) -> Array:
        """K in B = theta I - rows' inverse(K) rows: the paper's equation 3.4 with theta moved out of W."""
        size = len(self._rows)
        products, age = self._products[:size, :size], self._age[: size // 2]
        sy = products[1::2, 0::2]
        later = sy * (age[:, None] > age) / self.theta
        matrix = np.empty_like(products)
        matrix[0::2, 0::2], matrix[0::2, 1::2] = -np.diag(np.diag(sy)), later.T
        matrix[1::2, 0::2], matrix[1::2, 1::2] = later, products[1::2, 1::2] / self.theta
        return matrix

    def cauchy_point(self, x: Tensor, gradient: Tensor, lower: Tensor, upper: Tensor) -> Tensor:
        """The model's first minimum along the projected gradient.

        The paper walks from breakpoint to breakpoint. Here running sums give every segment's minimum at once,
        over the breakpoints before a horizon that is pushed out until the minimum lies inside it.
        """
        times = ((x - torch.where(gradient < 0, upper, lower)) / gradient).nan_to_num_(0, np.inf, np.inf)
        d = -gradient * (times > 0)
        rows, middle = self._rows, np.linalg.inv(self._middle_inverse())
        norm, p = float(d @ d), _host(rows @ d)
        if norm == 0:
            return x
        horizon = 1.5 * norm / max(self.theta * norm - float(p @ middle @ p), 1e-12 * self.theta * norm)
        exact = x.dtype if x.device.type == "mps" else torch.float64
        m, p0 = (torch.from_numpy(a).to(exact).to(x.device) for a in (middle, p))
        for _ in range(40):
            hit = ((times > 0) & (times < horizon)).nonzero()[:, 0]
            t, order = times[hit].to(exact).sort()
            hit = hit[order]
            fixed = d[hit].to(exact)
            lost = rows[:, hit].T.to(exact) * fixed[:, None]
            norms, ps, moved = norm - _running(fixed**2), p0 - _running(lost), _running(t[:, None] * lost)
            mp = ps @ m
            curvature = (self.theta * norms - (ps * mp).sum(1)).clamp_min(1e-12 * self.theta * norm)
            minima = (norms + (moved * mp).sum(1)) / curvature
            inside = (minima < torch.cat([t, t.new_tensor([horizon])])).nonzero()
            if len(inside):
                horizon = float(torch.maximum(minima, torch.cat([t.new_zeros(1), t]))[inside[0, 0]])
                break
            horizon *= 4
        return x.add(d, alpha=horizon).clamp_(lower, upper)

    def _subspace_step(self, moved: Tensor, gradient: Tensor, free: Tensor) -> Tensor:
        """Newton's step on the free variables, by the Sherman-Morrison-Woodbury formula (section 5.1)."""
        rows, theta, middle = self._rows, self.theta, self._middle_inverse()
        bound = (~free).nonzero()[:, 0]
        # With the bound variables' part of the move alone, the step needs no pass over the history for B z.
        bound_rows, bound_move = rows[:, bound], moved[bound]
        products = self._products[: len(rows), : len(rows)] - _host(bound_rows @ bound_rows.T)
        free_gradient = gradient * free
        right = _host(rows @ free_gradient) / theta - _host(bound_rows @ bound_move)
        coefficients = torch.from_numpy(np.linalg.solve(middle - products / theta, right)).to(rows.dtype)
        return (-(free_gradient + coefficients.to(rows.device) @ rows) / theta - moved) * free


def _host(tensor: Tensor) -> Array:
    return tensor.cpu().numpy().astype(np.float64)


def _running(terms: Tensor) -> Tensor:
    """The sums of the first 0, 1, 2, ... terms."""
    return torch.cat([terms.new_zeros(1, *terms.shape[1:]), terms.cumsum(0)])
