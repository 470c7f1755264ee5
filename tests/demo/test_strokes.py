"""The strokes that the demo's page sends."""

import json

import numpy as np
import pytest

from texengine import TexengineError
from texengine.demo.strokes import Painting


def painting(**changes):
    stroke = {"id": "a", "kind": "remove", "points": [[0.5, 0.5]], "radius": 0.1}
    return json.dumps({"picture": "", "strokes": [stroke | changes]})


@pytest.mark.parametrize(
    "text",
    [
        *("{", "[1]", '{"a": 1}', '{"picture": "", "strokes": [1]}'),
        *(painting(points=points) for points in ([[0, np.nan]], [], [[0, 0]] * 100_001)),
        *(painting(radius=0), painting(kind="smudge")),
    ],
    ids=lambda text: text[-40:],
)
def test_strokes_that_make_no_sense_get_a_sentence(text):
    assert Painting.parse(painting()).marks("remove", 10) == {"a": ("paint", ((5, 5),), 1)}
    with pytest.raises(TexengineError, match="paint again"):
        Painting.parse(text)
