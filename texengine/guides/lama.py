"""A rough fill by LaMa (Suvorov et al. 2022, doi:10.1109/WACV51458.2022.00323), through ONNX Runtime."""

import functools
import importlib.util
import threading
from typing import Any

import numpy as np

from ..errors import TexengineError
from ..imaging import Array
from ..imaging.pyramid import block_average, block_mean
from ..imaging.regions import Box
from ..plans.scene import FINEST_SCALE, RoughFill, Scene

SIDE = 512  # of the graph's input, which is fixed
LEAST_CONTEXT = 64  # of those pixels, on each side of a hole
CONTRACT = (
    f"`image` is 1x3x{SIDE}x{SIDE} in RGB from 0 to 1, whose `mask` is 1 in the hole, and whose result is RGB up to 255"
)
TOLERANCE = 0.1  # in the trial
_ONE_AT_A_TIME = threading.Lock()  # a run uses every core, and a gigabyte


def check_runtime() -> None:
    if importlib.util.find_spec("onnxruntime") is None:
        raise TexengineError("LaMa needs ONNX Runtime; run `pip install onnxruntime` in texengine's environment.")


def fill_roughly(scene: Scene, path: str, device: str) -> RoughFill:
    """All that the scene does not know is hidden from the model, so it continues nothing that is to be avoided."""
    bounds = Box.around(scene.hole)
    scale = -(-max(bounds.shape) // (SIDE - 2 * LEAST_CONTEXT))
    window = _square_around(bounds, SIDE * scale, scene.hole.shape)
    colours, _ = block_average(scene.canvas[window.slices], scene.known[window.slices], scale)
    hidden = block_mean(~scene.known[window.slices], scale) > 0
    rows, columns = hidden.shape
    padding = [(0, SIDE - rows), (0, SIDE - columns)]
    given = np.pad(colours, [*padding, (0, 0)], "symmetric"), np.pad(hidden, padding, "symmetric")
    with _ONE_AT_A_TIME:
        filled = _run(load(path, device), *given)[:rows, :columns]
    box = Box(0, 0, rows, columns).scaled(scale).moved(*window[:2])
    return RoughFill(filled, np.ones(hidden.shape, np.float32), scale, box).coarsened(-(-FINEST_SCALE // scale))


@functools.lru_cache(maxsize=1)
def load(path: str, device: str) -> Any:
    """A session that has passed its trial."""
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 3  # errors only
    kind, _, number = device.partition(":")
    on_gpu = kind in ("auto", "cuda") and "CUDAExecutionProvider" in onnxruntime.get_available_providers()
    providers = [("CUDAExecutionProvider", {"device_id": number or "0"})] * on_gpu + ["CPUExecutionProvider"]
    try:
        session = onnxruntime.InferenceSession(path, options, providers)
        is_sound = _passes_trial(session)
    except MemoryError:
        raise
    except Exception as error:  # ONNX Runtime's errors have no base class of their own
        raise TexengineError(f"{path} cannot be run, and may be damaged; use a LaMa whose {CONTRACT}.") from error
    if not is_sound:
        raise TexengineError(f"{path} filled a trial picture wrongly; use a LaMa whose {CONTRACT}.")
    return session


def _square_around(bounds: Box, side: int, shape: tuple[int, ...]) -> Box:
    """Centred on the `bounds`, then moved and cut to lie within a picture of this `shape`."""
    corner = np.minimum((np.add(bounds[:2], bounds[2:]) - side) // 2, np.subtract(shape, side)).clip(0)
    return Box(0, 0, side, side).moved(*corner.tolist()).within(shape)


def _run(session: Any, colours: Array, hidden: Array) -> Array:
    image, mask = np.moveaxis(colours, -1, 0)[None].astype(np.float32), hidden[None, None].astype(np.float32)
    return np.moveaxis(session.run(None, {"image": image, "mask": mask})[0][0], 0, -1) / np.float32(255)


def _passes_trial(session: Any) -> bool:
    """A dark blot on an orange field and one on a blue field must both go, and the fields must stay."""
    truth, hidden = np.empty((SIDE, SIDE, 3), np.float32), np.zeros((SIDE, SIDE), bool)
    truth[: SIDE // 2], truth[SIDE // 2 :] = (0.85, 0.55, 0.2), (0.25, 0.45, 0.8)
    hidden[112:144, 240:272] = hidden[368:400, 240:272] = True
    errors = np.abs(_run(session, truth * ~hidden[..., None], hidden) - truth).max(2)
    return bool(errors[hidden].mean() < TOLERANCE and errors[~hidden].mean() < TOLERANCE)
