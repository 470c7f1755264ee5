"""Finding GIMP 3's profiles, writing the plug-in into them, and saying why it does not work."""

import json
import os
import re
import site
import stat
import subprocess
import sys
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .. import __version__
from ..bundle import PACKAGE, bundled
from ..declarations import TASKS
from ..inputs import Input
from ..options import OPTIONS
from . import folder

RECORD_FORMAT = 1
# The plug-in cannot import this module, so its launch.py has the same command.
ALLOW_FLATPAK = "flatpak override --user --talk-name=org.freedesktop.Flatpak org.gimp.GIMP"
REINSTALL = "run `texengine install gimp`"


def profiles(major: int = 3) -> list[Path]:
    """The profile folders: one for each version of GIMP that has been started."""
    home = Path.home()
    if major == 3 and os.environ.get("GIMP3_DIRECTORY"):
        return [home / os.environ["GIMP3_DIRECTORY"]]
    if sys.platform == "win32":
        roots = [Path(os.environ.get("APPDATA") or home / "AppData/Roaming")]
        local = Path(os.environ.get("LOCALAPPDATA") or home / "AppData/Local")
        roots += sorted(local.glob("Packages/GIMP*/LocalCache/Roaming"))  # the Microsoft Store's
    elif sys.platform == "darwin":
        roots = [home / "Library/Application Support"]
    else:
        roots = [Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config"), home / ".var/app/org.gimp.GIMP/config"]
    found = (path for root in roots for path in sorted(root.glob("GIMP/*")))
    return [path for path in found if re.fullmatch(rf"{major}\.\d+", path.name) and path.is_dir()]


def no_profile_message() -> str:
    if profiles(2):
        return "Only GIMP 2 was found, which cannot run this plug-in; install GIMP 3 and start it once."
    return (
        "No GIMP 3 profile was found; start GIMP 3 once, or give --dir with a folder "
        "from Edit > Preferences > Folders > Plug-ins."
    )


def has_flatpak() -> bool:
    return (Path.home() / ".var/app/org.gimp.GIMP").is_dir()


def install(plug_ins: Path) -> Path:
    """Copy the plug-in, with the shared modules, the declarations and the engine's command. Returns its folder."""
    # -I keeps GIMP's own Python settings out, but would also hide what `pip install --user` installed.
    user_site = site.ENABLE_USER_SITE and site.getusersitepackages() in sys.path
    command = [sys.executable, "-E" if user_site else "-I", "-m", "texengine.worker"]
    declarations = {name: _serialise_inputs(task.inputs_for("gimp")) for name, task in TASKS.items()}
    declarations["options"] = _serialise_inputs(each for each in OPTIONS.values() if "gimp" in each.hosts)
    record = {"format": RECORD_FORMAT, "version": __version__, "command": command}
    with folder.replacing(plug_ins / "texengine") as new:
        folder.copy(bundled("gimp_plugin"), new)
        folder.copy(PACKAGE / "worker" / "wire.py", new / "texengine_wire.py")
        folder.copy(PACKAGE / "masks" / "loops.py", new / "texengine_loops.py")
        (new / "options.json").write_text(json.dumps({"version": __version__, **declarations}, indent=1), "utf-8")
        (new / "engine.json").write_text(json.dumps(record, indent=1), "utf-8")
        (new / "texengine.py").chmod(0o755)
        (new / "texengine.py").touch()  # GIMP asks a plug-in for its procedures again when its date changes
    return plug_ins / "texengine"


def _serialise_inputs(inputs: Iterable[Input]) -> dict[str, Any]:
    """The inputs as JSON, with the properties that the plug-in cannot compute."""
    derived = "unset", "initial", "lowest", "offered", "tooltip"
    return {each.name: asdict(each) | {name: getattr(each, name) for name in derived} for each in inputs}


def find_problems(plug_ins: Path) -> Iterator[str]:
    """Why the menu entries would be missing, or would not reach the engine."""
    home = plug_ins / "texengine"
    script = home / "texengine.py"
    if not all((home / name).exists() for name in (script.name, "texengine_gimp", "texengine_wire.py", "options.json")):
        yield f"Files are missing, so there is no menu entry; {REINSTALL}."
        return
    if os.name == "posix" and not script.stat().st_mode & stat.S_IXUSR:
        yield f"{script} is not executable, so there is no menu entry; {REINSTALL}."
    try:
        record = json.loads((home / "engine.json").read_text("utf-8"))
        (python, isolation, *_), version = record["command"], record["version"]
    except (OSError, ValueError, KeyError, TypeError):
        yield f"The record of the engine is missing or damaged; {REINSTALL}."
        return
    try:
        command = [python, isolation, "-m", "texengine", "--version"]
        answer = subprocess.run(command, capture_output=True, text=True, cwd=plug_ins.parent, timeout=60).stdout.split()
    except (OSError, subprocess.TimeoutExpired):
        answer = []
    if not answer:
        yield f"The engine is no longer at {python}: its environment was moved or removed; {REINSTALL}."
    elif answer[-1] != version:
        yield f"The plug-in is from version {version} and the engine is {answer[-1]}; {REINSTALL}."
    pluginrc = plug_ins.parent / "pluginrc"
    started_since = pluginrc.exists() and pluginrc.stat().st_mtime > script.stat().st_mtime
    if started_since and b"texengine-fill-selection" not in pluginrc.read_bytes():
        yield (
            "GIMP has started without loading the plug-in. Start it from a desktop menu, not from an active virtual "
            "environment, and check that it has Python plug-ins (Filters > Development > Python-Fu)."
        )
