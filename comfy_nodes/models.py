"""The networks' weights among ComfyUI's own models, which are used before any others."""

from pathlib import Path

from .engine import locate, published

FOLDER = "texengine"  # within models/, and its key in extra_model_paths.yaml


def folders() -> list[Path]:
    import folder_paths

    elsewhere, _ = folder_paths.folder_names_and_paths.get(FOLDER, ((), ()))
    return [Path(folder_paths.models_dir) / FOLDER, *map(Path, elsewhere)]


def find_weights() -> str:
    """A value for the engine's `weights` option, which names VGG-19."""
    for folder in folders():
        if found := locate.vgg19_in(folder):
            return str(found)
    loose = folders()[0].with_name(published.KERAS_VGG19.name)
    return str(loose) if loose.is_file() else "auto"
