"""How an input is declared, so that each host can build its own control for it."""

import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from .errors import TexengineError

Kind = Literal["image", "mask", "size", "int", "float", "flag", "choice", "text", "point", "box"]
Host = Literal["command", "gimp", "comfyui", "demo"]
AUTO = "auto"


@dataclass(frozen=True)
class Input:
    name: str  # the keyword in Python
    kind: Kind
    label: str
    help: str
    default: Any = None  # None leaves the choice to the engine
    choices: Mapping[str, str] = field(default_factory=dict)  # each with a summary
    bounds: tuple[Any, Any] = (None, None)  # of a number, or of a size's sides
    required: bool = False
    several: bool = False  # Python and the command line take any number
    measured: bool = False  # of an int: it also takes "auto", for which a number's control holds -1
    relative: bool = False  # of a size: a side may also be a percentage of the picture's
    expert: bool = False  # hosts fold it away
    hosts: tuple[Host, ...] = get_args(Host)  # those that it suits, besides Python
    aliases: tuple[str, ...] = ()  # other spellings of its flag

    @property
    def is_picture(self) -> bool:
        return self.kind in ("image", "mask")

    @property
    def is_detected(self) -> bool:
        """Whether it is a flag that the engine sets by itself, unless it is turned on or off."""
        return self.kind == "flag" and self.default is None

    @property
    def unset(self) -> int | str | None:
        """What stands for None in a control that cannot be left empty."""
        if self.default is not None:
            return None
        return min(0, self.bounds[0] - 1) if self.kind == "int" else "none" if self.kind == "choice" else None

    @property
    def initial(self) -> Any:
        """What a control holds at first."""
        if self.is_detected:  # a check box has no third state, and a host's own selection needs no detecting
            return False
        if self.several and not self.is_picture:  # a text box, with ; between its entries
            return ""
        if self.measured and self.default == AUTO:
            return self.lowest
        return self.unset if self.default is None else self.default

    @property
    def lowest(self) -> Any:
        """The least that a number's control may hold."""
        if self.measured:
            return -1
        return self.bounds[0] if self.unset is None else self.unset

    @property
    def offered(self) -> dict[str, str]:
        """A choice's control has these."""
        return ({str(self.unset): ""} if self.unset else {}) | dict(self.choices)

    @property
    def tooltip(self) -> str:
        if self.measured:
            return f"{self.help} -1 is automatic."
        return f"{self.help} {self.unset} is automatic." if isinstance(self.unset, int) else self.help

    def from_control(self, value: Any) -> Any:
        if self.measured and value == -1:
            return AUTO
        return None if value == self.unset else value

    def check(self, value: object) -> Any:
        name = self.name.replace("_", " ")
        if value is None:
            return self.default
        if self.measured:
            return AUTO if isinstance(value, str) and value == AUTO else whole_number(name, value, *self.bounds, AUTO)
        if self.kind == "int":
            return whole_number(name, value, *self.bounds)
        if self.kind == "float":
            return real_number(name, value, *self.bounds)
        if self.kind == "choice":
            return choice(name, value, tuple(self.choices))
        if self.kind == "text":
            return os.fspath(value) if isinstance(value, os.PathLike) else str(value)
        return value


def number_or_word(text: str) -> int | str:
    """What was typed for a `measured` input, ready to be checked."""
    try:
        return int(text)
    except ValueError:
        return text.strip().lower()


def choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise TexengineError(f"There is no {name} called {value!r} here; choose from {', '.join(choices)}.")
    return str(value)


def whole_number(name: str, value: object, low: int, high: int, word: str = "") -> int:
    """`word` is what else the caller would have taken."""
    if not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        other = f", or {word}" if word else ""
        raise TexengineError(f"The {name} cannot be {value!r}; give a whole number from {low} to {high}{other}.")
    return int(value)


def real_number(name: str, value: object, low: float, high: float) -> float:
    if not isinstance(value, numbers.Real) or not low <= float(value) <= high:
        raise TexengineError(f"The {name} cannot be {value!r}; give a number from {low} to {high}.")
    return float(value)
