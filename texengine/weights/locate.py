"""Finding the file that the `weights` option means, without downloading it."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path

from .. import environment
from ..errors import TexengineError
from . import published
from .published import HubModel, PublishedFile

SUFFIXES = (".h5", ".safetensors", ".pth", ".pt", ".bin")  # in order of preference: the first needs no PyTorch
DEFAULTS = ("auto", "")
_HOST_FOLDERS: ContextVar[Sequence[Path]] = ContextVar("host_folders", default=())


@contextlib.contextmanager
def use_host_folders(folders: Sequence[Path]) -> Iterator[None]:
    """For a host that has folders of models: they are searched before the cache."""
    token = _HOST_FOLDERS.set(folders)
    try:
        yield
    finally:
        _HOST_FOLDERS.reset(token)


def locate_hub_model(model: HubModel, source: str) -> Path | HubModel:
    """Its folder, or else what has to be downloaded. If `source` is a folder, that is searched first."""
    places = [folder / model.name for folder in _folders(source)]
    return next((place for place in places if all((place / name).is_file() for name in model.files)), model)


def locate_lama(source: str) -> Path | HubModel:
    """A copy of the user's own, which has LaMa in its name, or else the published file's folder."""
    for folder in _folders(source):
        if copies := sorted(path for path in folder.glob("[!.]*.onnx") if "lama" in path.name.lower()):
            return copies[0]
    return locate_hub_model(published.LAMA, source)


def _folders(source: str) -> list[Path]:
    given = [] if source in DEFAULTS else [Path(source).expanduser()]
    return [*given, *_HOST_FOLDERS.get(), environment.cache_folder()]


def locate_vgg19(source: str) -> Path | PublishedFile:
    """The file, or else what has to be downloaded."""
    if source == "torchvision":
        return _kept(published.TORCHVISION_VGG19)
    if source not in DEFAULTS:
        return _given(Path(source).expanduser())
    return vgg19_in(environment.cache_folder()) or published.KERAS_VGG19


def locate_vit(source: str) -> Path | PublishedFile:
    if source == "torchvision":
        return _kept(published.TORCHVISION_VIT)
    if not (path := Path(source).expanduser()).is_file():
        raise TexengineError(f"There is no weights file {source}; give torchvision, or the path of a state dict.")
    return path


def vgg19_in(folder: Path) -> Path | None:
    """A file of weights that has VGG-19 in its name."""
    named = [path for path in _weight_files(folder) if re.search(r"vgg.?19(?!.?bn)", path.name.lower())]
    return named[0] if named else None


def _given(path: Path) -> Path:
    if path.is_file():
        return path
    if not path.is_dir():
        raise TexengineError(f"There is no weights file or folder {path}; give one that exists, or auto.")
    # A model hub's folder calls its files model.safetensors and the like.
    files = _weight_files(path)
    from_hub = [each for each in files if each.stem in ("model", "model.weights", "pytorch_model")]
    if found := vgg19_in(path) or next(iter(from_hub or files * (len(files) == 1)), None):
        return found
    raise TexengineError(
        f"The folder {path} has no file of VGG-19's weights; give the file itself, "
        f"or one that has vgg19 in its name and ends in {', '.join(SUFFIXES)}."
    )


def _weight_files(folder: Path) -> list[Path]:
    try:
        # macOS leaves a hidden twin of each file on a memory stick.
        files = [path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES and path.name[0] != "."]
        return sorted(filter(Path.is_file, files), key=lambda path: (SUFFIXES.index(path.suffix.lower()), path.name))
    except OSError:
        return []


def _kept(file: PublishedFile) -> Path | PublishedFile:
    return file.path if file.path.is_file() else file
