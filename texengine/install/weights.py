"""Fetching the models ahead of time, and saying which are in use."""

from pathlib import Path

from .. import environment
from ..errors import TexengineError
from ..progress import Reporter
from ..weights import download
from ..weights.locate import locate_hub_model, locate_vgg19
from ..weights.published import INSTALL, KERAS_VGG19, HubModel, Model
from ..weights.vgg19 import CONVOLUTIONS, load_weights

STALL_TIMEOUT = 60  # seconds; longer than in a task, where a result is being waited for


def install(model: Model, target: Path, reporter: Reporter) -> None:
    """One that is there already is checked, and replaced if it is damaged."""
    if not download.is_intact(model, target):
        download.forget_failure(target)
        try:
            download.download(model, target, reporter, STALL_TIMEOUT)
        except download.WeightsMissing as missing:
            remedy = "unset it" if environment.is_offline() else "try again"
            raise TexengineError(
                f"{model.title} were not installed, since {missing.reason}; {remedy}, "
                f"or download {model.address} on another machine and put it in {target.parent}."
            ) from missing
    _check(model, target)


def uninstall(target: Path) -> bool:
    """Returns whether there was anything to remove."""
    try:
        return download.remove(target)
    except OSError as error:
        raise TexengineError(f"{target} cannot be removed ({error.strerror}); check its permissions.") from error


def describe_status(model: Model) -> str:
    path = locate_hub_model(model, "auto") if isinstance(model, HubModel) else locate_vgg19("auto")
    if not isinstance(path, Path):
        when = "TEXENGINE_OFFLINE forbids their download" if environment.is_offline() else "the first use fetches them"
        return f"{model.title}: not in {environment.cache_folder()}, and {when}; to have them now, {INSTALL}."
    _check(model, path)
    return f"{model.title}: sound, in {path}"


def _check(model: Model, path: Path) -> None:
    if model is KERAS_VGG19:  # the user's file may be another copy of the network, so each layer is checked instead
        weights = load_weights(str(path))
        for index in range(len(CONVOLUTIONS)):
            weights.convolution(index)
    elif not download.is_intact(model, path):
        raise TexengineError(f"{model.title} in {path} are damaged; {INSTALL}.")
