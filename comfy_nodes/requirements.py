"""What to tell a user who cloned the nodes and skipped requirements.txt."""

import functools
import sys
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

FILE = Path(__file__).parent.parent / "requirements.txt"


@functools.cache
def advice() -> str:
    """Empty if ComfyUI's Python has all that the file lists."""
    listed = [Requirement(line) for line in FILE.read_text("utf-8").splitlines() if line and line[0] != "#"]
    if not (unmet := [each.name for each in listed if not _is_met(each)]):
        return ""
    return (
        f"ComfyUI's Python lacks {', '.join(unmet)}, or has too old a version. "
        f'Run `"{sys.executable}" -m pip install -r "{FILE}"`, and restart ComfyUI.'
    )


def _is_met(requirement: Requirement) -> bool:
    try:
        return requirement.specifier.contains(metadata.version(requirement.name), prereleases=True)
    except metadata.PackageNotFoundError:
        return False
