"""Real photographs with things to point at, and the places of those things as x and y."""

import numpy as np
import skimage.data
from PIL import Image

from support import EXAMPLES

MEADOW = np.array(Image.open(EXAMPLES / "boulder.jpg"))[200:640, 100:760]
BOULDER, STONE, SNOW = (550, 345), (85, 58), (315, 38)
_ASTRONAUT = np.array(Image.fromarray(skimage.data.astronaut()).reduce(2))
TWO_PEOPLE, LEFT, RIGHT = np.hstack([_ASTRONAUT, _ASTRONAUT[:, ::-1]]), (85, 190), (427, 190)


def around(picture, place, reach=10):
    return picture[place[1] - reach : place[1] + reach, place[0] - reach : place[0] + reach, :3]


def is_gone(picture, place):
    """The meadow's three things are grey or white, and grass and earth have little blue."""
    return np.quantile(around(picture, place)[..., 2], 0.9) < 135
