"""The environment variables that the engine reads or sets. No other part of it reads any."""

import os
from pathlib import Path

from .errors import TexengineError


def most_cores() -> int | None:
    text = _setting("CORES")
    if text and (not text.isdecimal() or int(text) < 1):
        raise TexengineError(f"TEXENGINE_CORES cannot be {text!r}; set it to a whole number from 1, or unset it.")
    return int(text) if text else None


def wants_float32() -> bool:
    text = _setting("PRECISION").lower()
    if text not in ("", "auto", "float32"):
        raise TexengineError(f"TEXENGINE_PRECISION cannot be {text!r}; set it to float32 or auto.")
    return text == "float32"


def is_offline() -> bool:
    """Any value counts that does not plainly say no, so that a misspelt one never starts a download."""
    return _setting("OFFLINE").lower() not in ("", "0", "false", "no", "off")


def cache_folder() -> Path:
    if chosen := _setting("CACHE"):
        return Path(chosen).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("texengine", appauthor=False)


def calm_openblas() -> None:
    """Its idle threads would spin on the cores that the helpers need. Call it before NumPy is imported."""
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")


def _setting(name: str) -> str:
    return os.environ.get(f"TEXENGINE_{name}", "").strip()
