"""Sockets and widgets. Those that the engine declares are made from its declarations."""

from collections.abc import Iterable
from typing import Any

from .engine import texengine

Input = tuple[str | list[str], dict[str, Any]]
SETTINGS = "TEXENGINE_SETTINGS"


def socket(kind: str, tooltip: str) -> Input:
    return kind, {"tooltip": tooltip}


def number(default: float, low: float, high: float, tooltip: str, **extras: Any) -> Input:
    kind = "INT" if isinstance(default, int) else "FLOAT"
    return kind, {"default": default, "min": low, "max": high, "tooltip": tooltip, **extras}


def choice(names: Iterable[str], default: str, tooltip: str) -> Input:
    return list(names), {"default": default, "tooltip": tooltip}


def option(name: str, **extras: Any) -> Input:
    declared = texengine.options.OPTIONS[name]
    if declared.choices:
        return choice(declared.choices, declared.default, declared.help)
    if declared.bounds is None:
        return "STRING", {"default": declared.default, "tooltip": declared.help}
    if declared.default is not None:
        return number(declared.default, *declared.bounds, declared.help, **extras)
    unset = automatic(name)
    return number(unset, unset, declared.bounds[1], f"{declared.help} {unset} is automatic.")


def automatic(name: str) -> int:
    """The widget's value that leaves the option to the engine."""
    bounds = texengine.options.OPTIONS[name].bounds
    return min(0, bounds[0] - 1) if bounds else 0


def task_inputs(required: dict[str, Input], **optional: Input) -> dict[str, dict[str, Input]]:
    """Saved workflows hold widget values by position: add a new widget only at the end of the optional ones."""
    return {
        "required": required | {"quality": option("quality"), "seed": option("seed", control_after_generate=True)},
        "optional": optional | {"settings": socket(SETTINGS, "From a Settings node, for experts.")},
    }


def side(name: str, default: int) -> Input:
    return number(default, 1, texengine.options.MAX_OUTPUT_SIDE, f"The result's {name}, in pixels.")


FILL_METHOD = choice(texengine.methods.FILL_METHODS, "hybrid", "hybrid suits most; neural copies nothing, slowly.")
SAMPLE = socket("MASK", "White where the texture may come from.")
