"""The options that all tasks share, each declared once. Hosts build their controls from `OPTIONS`.

A new option goes after the others. One that names a file or a device must leave the demo out of its `hosts`, since
visitors would then name the server's.
"""

import math
import numbers
import os
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, TypedDict

import numpy as np

from .errors import TexengineError
from .inputs import Input, Kind, choice, whole_number
from .picture.limits import check_pixel_count
from .progress import ProgressCallback
from .recipes import LOSSES, Term

MAX_OUTPUT_SIDE = 16_384  # of a synthesized texture


def _option(kind: Kind, default: Any, label: str, help: str, **details: Any) -> Any:
    return field(default=default, metadata={"declare": partial(Input, kind=kind, label=label, help=help, **details)})


@dataclass(frozen=True)
class Settings:
    quality: str = _option(
        "choice",
        "standard",
        "Quality",
        "Draft is quick; best spends several times longer.",
        choices=dict.fromkeys(("draft", "standard", "best"), ""),
    )
    seed: int = _option("int", 0, "Seed", "Another seed gives another result.", bounds=(0, 2**64 - 1))
    device: str = _option(
        "text", "auto", "Device", "auto, cpu, cuda, cuda:N or mps.", hosts=("command", "gimp", "comfyui")
    )
    weights: str = _option(
        "text",
        "auto",
        "Weights",
        "VGG-19's weights: auto (Keras's, fetched once), torchvision, a file or a folder.",
        hosts=("command",),
    )
    vit_weights: str = _option(
        "text",
        "torchvision",
        "ViT weights",
        "For the vit methods: torchvision (a download), or a state dict's path.",
        hosts=("command", "gimp"),
    )
    loss: str = _option("text", "", "Losses", "Losses in place of the method's own, as in gram,spectrum:0.5.")
    scales: int | None = _option(
        "int", None, "Scales", "How often the image is halved for the coarsest scale.", bounds=(0, 8)
    )
    iterations: int | None = _option("int", None, "Iterations", "Iterations at each scale.", bounds=(1, 100_000))
    patch_size: int | None = _option(
        "int",
        None,
        "Patch size",
        "The side of a patch, for the methods that copy patches.",
        bounds=(3, 512),
        hosts=("command", "gimp", "comfyui"),
    )
    mask_pooling: Any = _option(
        "choice",
        "min",
        "Mask pooling",
        "How masks pass through the network.",
        choices={"min": "", "max": ""},
        hosts=("command",),
    )
    cores: int | None = _option(
        "int",
        None,
        "Cores",
        "The most cores to plan on; TEXENGINE_CORES also sets it.",
        bounds=(1, 1024),
        hosts=("command",),
    )
    effort: float = 1  # no option: the share of a lone hole's work that one among several may have
    lama: str = ""  # no option: the path of LaMa's file, if it is to lay out the fill
    has_network: bool = True  # no option: false if VGG-19's weights cannot be had, and the method can do without

    @classmethod
    def parse(cls, options: "Options") -> "Settings":
        given = {name: value for name, value in options.items() if name != "progress"}
        for name in given.keys() - OPTIONS.keys():
            raise TypeError(f"unexpected keyword argument {name!r}; the options are {', '.join(OPTIONS)} and progress")
        settings = cls(**{name: OPTIONS[name].check(value) for name, value in given.items()})
        settings.terms()
        return settings

    def terms(self) -> tuple[Term, ...]:
        """`loss`, parsed."""
        terms = []
        for entry in filter(None, self.loss.replace(" ", "").split(",")):
            name, _, text = entry.partition(":")
            try:
                weight = float(text or 1)
            except ValueError:
                weight = math.nan
            if not 0 < weight < math.inf:
                raise TexengineError(f"The weight in {entry!r} is not a positive number; write it as in {name}:0.5.")
            terms.append(Term(choice("loss", name, tuple(LOSSES)), weight))
        return tuple(terms)

    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def asks_for_network(self) -> bool:
        return bool(self.loss or self.iterations or self.scales)

    def by_quality(self, draft: Any, standard: Any, best: Any) -> Any:
        return {"draft": draft, "standard": standard, "best": best}[self.quality]


OPTIONS: dict[str, Input] = {
    entry.name: entry.metadata["declare"](entry.name, default=entry.default)
    for entry in fields(Settings)
    if entry.metadata
}


class Options(TypedDict, total=False):
    """The keyword options of every task, for type checkers. None stands for the default."""

    quality: str
    seed: int
    device: str
    weights: str | os.PathLike[str]
    vit_weights: str | os.PathLike[str]
    loss: str | None
    scales: int | None
    iterations: int | None
    patch_size: int | None
    mask_pooling: str
    cores: int | None
    progress: ProgressCallback | None


def parse_size(size: object, limit: int = MAX_OUTPUT_SIDE) -> tuple[int, int]:
    """Height and width, from (width, height) or one number for a square."""
    pair = (size, size) if isinstance(size, numbers.Integral) else size
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise TexengineError(f"The size cannot be {size!r}; give (width, height), or one number for a square.")
    width, height = whole_number("width", pair[0], 1, limit), whole_number("height", pair[1], 1, limit)
    check_pixel_count(width, height, "The result")
    return height, width
