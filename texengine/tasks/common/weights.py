"""Making sure of the weights before a method begins: once for a call, and so alike for all of its holes."""

from dataclasses import replace
from pathlib import Path

from ...errors import note_installation
from ...guides import lama
from ...methods import RequiredNetworks
from ...options import Settings
from ...progress import Reporter
from ...things.networks import Networks
from ...weights.download import WeightsMissing, check_worth_trying, download
from ...weights.locate import locate_hub_model, locate_lama, locate_vgg19, locate_vit
from ...weights.published import DETR, KERAS_VGG19, LAMA, SAM, Model


def with_weights(needs: RequiredNetworks, settings: Settings, reporter: Reporter) -> tuple[Settings, Reporter]:
    """The settings with the paths of the weights, and the reporter for what is left after any download."""
    if needs.vit:
        path, reporter = _fetched(locate_vit(settings.vit_weights), reporter)
        settings = replace(settings, vit_weights=str(path))
    if needs.vgg == "unused":
        return settings, reporter
    found = locate_vgg19(settings.weights)
    heard = reporter.never_falling()
    try:
        path, reporter = _fetched(found, heard)
    except WeightsMissing as missing:
        if needs.vgg == "required" or found is not KERAS_VGG19:
            raise
        note_installation(f"{missing} Until then, results are made without the network, and may be poorer.")
        return replace(settings, has_network=False), heard
    return replace(settings, weights=str(path)), reporter


def with_lama(settings: Settings, reporter: Reporter) -> tuple[Settings, Reporter]:
    """The settings with the path of LaMa's file, and the reporter for what is left after any download."""
    lama.check_runtime()
    path, reporter = _fetched(locate_lama(settings.weights), reporter)
    return replace(settings, lama=str(LAMA.weights_at(path) if path.is_dir() else path)), reporter


def networks_for_things(settings: Settings, reporter: Reporter) -> tuple[Networks, Reporter]:
    """The detector and SAM, and the reporter for what is left after any download."""
    detector, reporter = _fetched(locate_hub_model(DETR, settings.weights), reporter)
    segmenter, reporter = _fetched(locate_hub_model(SAM, settings.weights), reporter)
    return Networks(detector, segmenter, settings.device), reporter


def can_find_things(settings: Settings) -> bool:
    """Whether the detector and SAM are there, or might be fetched."""
    try:
        for model in (DETR, SAM):
            if not isinstance(locate_hub_model(model, settings.weights), Path):
                check_worth_trying(model, model.path)
    except WeightsMissing:
        return False
    return True


def _fetched(found: Path | Model, reporter: Reporter) -> tuple[Path, Reporter]:
    if isinstance(found, Path):
        return found, reporter
    check_worth_trying(found, found.path)
    note_installation(f"{found.title} are a download of {found.megabytes} MB from {found.publisher}, made only once.")
    downloading, rest = reporter.split([1, 1])
    download(found, found.path, downloading)
    return found.path, rest
