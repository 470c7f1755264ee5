"""A removal in a host's window uses what the networks saw for its clicks. These need the real ones."""

import numpy as np
import pytest
from PIL import Image

from support import EXAMPLES, hole
from texengine.imaging.morphology import erode
from texengine.imaging.regions import Box
from texengine.things import recogniser
from texengine.worker.fill import fill_selection
from texengine.worker.marks import outline_marks
from texengine.worker.retouch import OFFSET, ORIGINS

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("models")]
# The dogs lie in a corner, so that the fill reads a part that does not begin where the picture does.
DOGS = np.array(Image.open(EXAMPLES / "dogs.jpg"))
PHOTO = np.pad(DOGS, ((0, 0), (500, 0), (0, 0)), "edge")
BESIDE, ON_DOG = hole(PHOTO.shape, 350, 875, 70), (820, 360)


class InMemory:
    """As the worker's `Raster`."""

    def __init__(self, data):
        self.data, self.shape = np.atleast_3d(data), data.shape[:2]
        self.extent = Box(0, 0, *self.shape)

    def read(self, box=None):
        return self.data[(box or self.extent).slices]


@pytest.fixture
def dog(request):
    """Outlined in a picture that has the test's name."""
    marks = [{"kind": "at", "points": [ON_DOG], "radius": 0}]
    ((_, box, _, marked),) = outline_marks({"image": InMemory(PHOTO)}, request.node.name, marks, shadow=False)
    return Box(0, 0, *BESIDE.shape).inside(box).cut_from(marked > 0)


def share_from(area, picture, **rasters):
    """Less the margin that a selection has."""
    given = {"image": PHOTO, "selection": BESIDE * np.uint8(255)} | rasters
    patches = fill_selection({name: InMemory(data) for name, data in given.items()}, retouch={}, picture=picture)
    (origins,) = [pixels[changed] - OFFSET for name, _, pixels, changed in patches if name == ORIGINS]
    return erode(area, 6)[tuple(origins.T)].mean()


def test_the_dog_is_avoided_with_no_further_look(dog, request, monkeypatch):
    monkeypatch.delattr(recogniser, "detect")
    assert share_from(dog, request.node.name) < 0.003


def test_where_it_has_been_removed_there_is_nothing_to_avoid(dog, request):
    """Its pixels are still there, so that the fill has a reason to take them."""
    assert share_from(dog, request.node.name, removed=dog * np.uint8(255)) > 0.03
