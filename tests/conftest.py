import gc
import sys

import pytest
from PIL import Image

from support import hole, texture
from support.models import models_folder
from support.vgg import with_vgg
from texengine.cli import main


@pytest.fixture(scope="session", autouse=True)
def no_downloads(tmp_path_factory):
    """Tests use the copy of VGG-19 in the dev extra, whatever is in the developer's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TEXENGINE_OFFLINE", "1")
        patch.setenv("TEXENGINE_CACHE", str(with_vgg(tmp_path_factory.mktemp("cache"))))
        yield


@pytest.fixture
def models(monkeypatch):
    """The real detector and SAM."""
    monkeypatch.setenv("TEXENGINE_CACHE", str(models_folder()))


@pytest.fixture(autouse=True)
def one_core(request, monkeypatch):
    """The tests already have a process on each core, and what they patch would not reach a helper."""
    if request.path.parent.name != "hosts":
        monkeypatch.setenv("TEXENGINE_CORES", "1")


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """The command line, in a folder with a few inputs. Returns its status and all that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", Image.MAX_IMAGE_PIXELS)
    monkeypatch.setattr(gc, "freeze", lambda: None)  # it is for a process that is about to end
    for name, data in {
        "photo": texture(),
        "mask": hole(),
        "none": hole(side=0),
        "all": ~hole(side=0),
        "small": hole((50, 40)),
    }.items():
        Image.fromarray(data).save(f"{name}.png")
    (tmp_path / "text.png").write_text("not a picture")

    def run(line):
        monkeypatch.setattr(sys, "argv", ["texengine", *line.split()])
        with pytest.raises(SystemExit) as exit:
            main()
        return exit.value.code or 0, "".join(capfd.readouterr())

    return run
