"""The commands that set up and check the hosts."""

import importlib.util
import platform
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from .. import __version__
from ..errors import TexengineError
from ..install import comfyui, folder, gimp, weights
from ..progress import Reporter
from ..weights.published import DEFAULT_MODELS, MODELS
from .messages import progress_bar

WINDOWS_CUDA = "; on Windows, pip's default PyTorch has no CUDA, so for an NVIDIA card see the README"
MODEL_LIST = "\n".join(
    f"{name}: {each.title}, {each.megabytes} MB from {each.publisher}, under {each.licence}"
    for name, each in MODELS.items()
)
FOLDER = click.Path(path_type=Path, file_okay=False)
plug_ins_option = click.option("--dir", "plug_ins", type=FOLDER, help="GIMP's plug-ins folder, if it is not found.")
uninstall_option = click.option("--uninstall", is_flag=True, help="Remove what this command installed.")


@click.group
def install() -> None:
    """Add the plug-in to GIMP 3 or the nodes to ComfyUI, or fetch the models' weights."""


@install.command("gimp")
@plug_ins_option
@uninstall_option
def install_gimp(plug_ins: Path | None, uninstall: bool) -> None:
    """Add Filters > Texture to every GIMP 3 profile. Run it again after upgrading or moving texengine."""
    targets = _plug_in_folders(plug_ins)
    if not targets:
        raise TexengineError(gimp.no_profile_message())
    for target in targets:
        if uninstall:
            _remove(target / "texengine")
        else:
            click.echo(f"Installed {gimp.install(target)}")
    if not uninstall:
        click.echo("Restart GIMP, and look in Filters > Texture.")
        if gimp.has_flatpak():
            click.echo(f"The Flatpak needs leave to start programs outside its sandbox:\n  {gimp.ALLOW_FLATPAK}")


@install.command("comfyui")
@click.argument("directory", metavar="DIR", type=FOLDER)
@click.option("--python", type=click.Path(path_type=Path), help="The Python that ComfyUI runs on, if it is not found.")
@uninstall_option
def install_comfyui(directory: Path, python: Path | None, uninstall: bool) -> None:
    """Add the nodes to the ComfyUI in DIR. Its torch, NumPy and Pillow are left as they are."""
    target = comfyui.nodes_folder(directory)
    if uninstall:
        return _remove(target)
    comfyui.install(target)
    click.echo(f"Installed {target}")
    if python := python or comfyui.find_python(target):
        comfyui.install_requirements(target, python)
    else:
        click.echo(f'With ComfyUI\'s own Python, run:\n  python -m pip install -r "{target / "requirements.txt"}"')
    click.echo("Restart ComfyUI, and search for texengine among the nodes.")


@install.command("weights", epilog=f"\b\n{MODEL_LIST}")
@click.argument("names", metavar="[MODEL]...", nargs=-1, type=click.Choice(list(MODELS)))
@click.option("--dir", "directory", type=FOLDER, help="Where to put them, if not in the cache folder.")
@uninstall_option
def install_weights(names: tuple[str, ...], directory: Path | None, uninstall: bool) -> None:
    """Download the models ahead of their first use: those that are named, or all but lama."""
    failures = []
    for name in names or DEFAULT_MODELS:
        model = MODELS[name]
        target = directory / model.name if directory else model.path
        if uninstall:
            _report_removal(target, weights.uninstall(target))
            continue
        try:
            with progress_bar(name, quiet=False) as progress:
                weights.install(model, target, Reporter(progress))
            click.echo(f"Installed {target}")
        except TexengineError as error:  # the others have another publisher, who may be in reach
            failures.append(str(error))
    if failures:
        raise TexengineError("\n".join(failures))


def _plug_in_folders(given: Path | None) -> list[Path]:
    return [given] if given else [profile / "plug-ins" for profile in gimp.profiles()]


def _remove(target: Path) -> None:
    _report_removal(target, folder.remove(target))


def _report_removal(target: Path, was_installed: bool) -> None:
    click.echo(f"Removed {target}" if was_installed else f"Nothing is installed at {target}")


@click.command
@plug_ins_option
def doctor(plug_ins: Path | None) -> None:
    """Check the engine and the GIMP plug-in, and say how to mend what is wrong."""
    click.echo(f"texengine {__version__}, Python {platform.python_version()} at {sys.executable}")
    problems = []
    for model in DEFAULT_MODELS.values():
        try:
            click.echo(weights.describe_status(model))
        except TexengineError as error:
            problems.append(str(error))
    try:
        for line in _check_engine():
            click.echo(line)
    except TexengineError as error:
        problems.append(str(error))
    except (ImportError, OSError) as error:
        problems.append(f"PyTorch does not load ({error}); install it again.")
    click.echo(f"Demo: {'ready' if importlib.util.find_spec('gradio') else 'needs `pip install gradio`'}")
    targets = _plug_in_folders(plug_ins)
    if not targets:
        click.echo(f"GIMP: {gimp.no_profile_message()}")
    for target in targets:
        if not (target / "texengine").exists():
            click.echo(f"GIMP: not installed in {target}, so there is no menu entry; {gimp.REINSTALL}.")
        elif found := list(gimp.find_problems(target)):
            problems += [f"GIMP, in {target}: {problem}" for problem in found]
        else:
            click.echo(f"GIMP: ready in {target}")
    for problem in problems:
        click.echo(f"Problem: {problem}")
    if problems:
        raise click.exceptions.Exit(1)


def _check_engine() -> Iterator[str]:
    """Test each device, and yield the lines of the report."""
    import torch

    from ..backend.device import CPU, accelerators, network_dtype, trial_verdict
    from ..parallel.pool import usable_cores

    yield f"Engine: ready, with PyTorch {torch.__version__}"
    for device in (*accelerators(), CPU):
        verdict = trial_verdict(device)
        if verdict.sound:
            yield f"Device {device}, in {str(network_dtype(device)).removeprefix('torch.')}: {verdict.finding}"
        elif device == CPU:
            raise TexengineError(f"The CPU {verdict.finding}; install PyTorch again.")
        else:
            yield f"Device {device}: {verdict.finding}, so the CPU is used instead"
    yield f"Cores: {usable_cores()} for planning, and {torch.get_num_threads()} for PyTorch"
    if not accelerators():
        yield "GPU: none that this PyTorch can use" + (WINDOWS_CUDA if sys.platform == "win32" else "")


@click.command
@click.option("--port", type=click.IntRange(1, 65535), help="[default: the first free one from 7860]")
@click.option("--host", default="127.0.0.1", show_default=True, help="Whoever can reach this address can use the demo.")
@click.option("--no-browser", is_flag=True, help="Do not open the page.")
def demo(port: int | None, host: str, no_browser: bool) -> None:
    """Try the engine in a web browser."""
    if importlib.util.find_spec("gradio") is None:
        raise TexengineError("The demo needs Gradio; run `pip install gradio`.")
    from ..demo.page import launch

    launch(host, port, open_browser=not no_browser)


COMMANDS = (doctor, demo, install)
