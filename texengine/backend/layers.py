"""Convolution and pooling, in forms that are quick on a CPU and right on every GPU."""

from typing import Any, Literal

import torch
import torch.nn.functional as F
from torch import Tensor

Padding = Literal["zeros", "reflect", "circular"]


def average_pool(x: Tensor, side: int = 2) -> Tensor:
    pooled = F.avg_pool2d(x, side, ceil_mode=True)
    if pooled.requires_grad:
        # On MPS, this pooling's backward pass misreads a gradient that is a slice (PyTorch issue 175190).
        layout = torch.channels_last if x.ndim == 4 else torch.contiguous_format
        pooled.register_hook(lambda gradient: None if gradient is None else gradient.contiguous(memory_format=layout))
    return pooled


def convolve(x: Tensor, kernel: Tensor, bias: Tensor, padding: Padding) -> Tensor:
    """By a 3x3 kernel that is not being trained, and then a ReLU."""
    x, zeros = (x, 1) if padding == "zeros" or min(x.shape[2:]) < 2 else (_Pad.apply(x, padding), 0)
    if x.is_cuda and x.dtype == torch.float32:
        return Float32Convolution.apply(x, kernel, bias, zeros).relu_()
    return F.conv2d(x, kernel, bias, padding=zeros).relu_()


class Float32Convolution(torch.autograd.Function):
    """`F.conv2d`, in which cuDNN may not round to TF32's 10 bits.

    PyTorch lets it, unless a flag is cleared for the whole process. That flag is the host's.
    """

    @staticmethod
    def forward(ctx: Any, x: Tensor, kernel: Tensor, bias: Tensor, zeros: int) -> Tensor:
        ctx.kernel, ctx.zeros = kernel, zeros
        return _without_tf32(x, kernel, bias, zeros, transposed=False)

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor, None, None, None]:
        return _without_tf32(gradient, ctx.kernel, None, ctx.zeros, transposed=True), None, None, None


def _without_tf32(x: Tensor, kernel: Tensor, bias: Tensor | None, zeros: int, *, transposed: bool) -> Tensor:
    cudnn = torch.backends.cudnn
    return torch.ops.aten._convolution(
        x,
        kernel,
        bias,
        stride=(1, 1),
        padding=(zeros, zeros),
        dilation=(1, 1),
        transposed=transposed,
        output_padding=(0, 0),
        groups=1,
        benchmark=cudnn.benchmark,
        deterministic=cudnn.deterministic,
        cudnn_enabled=cudnn.enabled,
        allow_tf32=False,
    )


class _Pad(torch.autograd.Function):
    """One pixel of padding that stays channels-last. F.pad's circular mode takes longer than the convolution."""

    @staticmethod
    def forward(ctx: Any, x: Tensor, padding: Padding) -> Tensor:
        # The indices, in the padded tensor, of the rows or columns that are copied to its first and last.
        ctx.first, ctx.last = (-2, 1) if padding == "circular" else (2, -3)
        batch, channels, height, width = x.shape
        padded = x.new_empty(batch, height + 2, width + 2, channels).permute(0, 3, 1, 2)
        padded[..., 1:-1, 1:-1] = x
        for view in (padded[..., 1:-1, :], padded.mT):
            view[..., 0], view[..., -1] = view[..., ctx.first], view[..., ctx.last]
        return padded

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor, None]:
        # In place: the only reader of `padded` is the convolution, whose gradient is this one alone.
        for view in (gradient.mT, gradient[..., 1:-1, :]):
            view[..., ctx.first] += view[..., 0]
            view[..., ctx.last] += view[..., -1]
        return gradient[..., 1:-1, 1:-1], None
