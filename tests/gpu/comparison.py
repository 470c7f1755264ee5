"""Running one piece of work on both devices, and the table of what each took."""

import threading
import time
from typing import Any, NamedTuple
from unittest import mock

import psutil
import torch

from texengine.backend import fallback
from texengine.backend.device import network_dtype

HEADINGS = "Work", "GPU, s", "CPU, s", "GPU's peak, MB", "Process's peak on the CPU, MB"


class Both(NamedTuple):
    gpu: Any
    cpu: Any
    used_gpu: bool


class Comparison:
    def __init__(self, device):
        self.device, self.rows, self.remarks = device, [], []
        self.is_rehearsal = device.type == "cpu"  # the work is then made small, since its times mean nothing

    def __call__(self, name, work):
        """`work` takes a device's name and returns its result in the CPU's memory, so it has ended when it returns."""
        if not self.is_rehearsal:
            work(str(self.device))  # loads the models, and lets the GPU choose its kernels
        if self.device.type == "cuda":
            torch.cuda.reset_peak_memory_stats(self.device)
        with mock.patch.object(fallback, "_run", wraps=fallback._run) as run:
            on_gpu, gpu_seconds, _ = measured(work, str(self.device))
        devices = {call.args[1] for call in run.call_args_list}
        assert devices <= {self.device}, f"{name} ran in part on {devices}"
        gpu_peak = self._gpu_peak() if devices else None
        on_cpu, cpu_seconds, cpu_peak = measured(work, "cpu")
        shown_peak = "-" if gpu_peak is None else f"{gpu_peak / 1e6:.0f}"
        self.rows.append((name, f"{gpu_seconds:.2f}", f"{cpu_seconds:.2f}", shown_peak, f"{cpu_peak / 1e6:.0f}"))
        return Both(on_gpu, on_cpu, bool(devices))

    def _gpu_peak(self):
        """With the models that stay there. MPS keeps no record, but holds on to what it was given."""
        if self.device.type == "cuda":
            return torch.cuda.max_memory_allocated(self.device)
        return torch.mps.driver_allocated_memory() if self.device.type == "mps" else None

    def table(self):
        card = torch.cuda.get_device_name(self.device) if self.device.type == "cuda" else self.device
        title = f"{card} in {network_dtype(self.device)}, beside {torch.get_num_threads()} threads of the CPU"
        rows = [HEADINGS, ["---"] * len(HEADINGS), *self.rows]
        return "\n".join(["", title, "", *(f"| {' | '.join(row)} |" for row in rows), "", *self.remarks])


def measured(work, device):
    """The result, its seconds, and the most memory that the process held meanwhile."""
    process, finished = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch():
        while not finished.wait(0.01):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch).start()
    start = time.perf_counter()
    try:
        return work(device), time.perf_counter() - start, max(sizes)
    finally:
        finished.set()
