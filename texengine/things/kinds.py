"""The kinds of thing that the detector knows, which are COCO's 80, and their groups."""

import difflib

from ..errors import TexengineError


def _names(text: str) -> frozenset[str]:
    return frozenset(map(str.strip, text.split(",")))


GROUPS = {
    "people": _names("person"),
    "animals": _names("bird, cat, dog, horse, sheep, cow, elephant, bear, zebra, giraffe"),
    "vehicles": _names("bicycle, car, motorcycle, airplane, bus, train, truck, boat"),
}
BYSTANDERS = frozenset().union(*GROUPS.values())  # a piece of one, copied into a fill, is a gross flaw
CARRIED = _names(  # these would be left floating if their person were removed without them
    """backpack, umbrella, handbag, tie, suitcase, skis, snowboard, baseball bat, baseball glove, skateboard, surfboard,
    tennis racket, cell phone"""
)
OTHERS = _names(
    """traffic light, fire hydrant, stop sign, parking meter, bench, frisbee, sports ball, kite, bottle, wine glass,
    cup, fork, knife, spoon, bowl, banana, apple, sandwich, orange, broccoli, carrot, hot dog, pizza, donut, cake,
    chair, couch, potted plant, bed, dining table, toilet, tv, laptop, mouse, remote, keyboard, microwave, oven,
    toaster, sink, refrigerator, book, clock, vase, scissors, teddy bear, hair drier, toothbrush"""
)
KINDS = BYSTANDERS | CARRIED | OTHERS


def kinds_named(word: str) -> frozenset[str]:
    """A group or one kind, in the singular or the plural."""
    known = GROUPS | {kind: frozenset([kind]) for kind in sorted(KINDS)}
    name = " ".join(word.lower().replace("_", " ").replace("-", " ").split())
    for spelling in (name, f"{name}s", name.removesuffix("s"), name.removesuffix("es")):
        if spelling in known:
            return known[spelling]
    guess = "".join(f" Is it {each}?" for each in difflib.get_close_matches(name, known, 1, 0.75))
    raise TexengineError(
        f"There is no kind of thing called {word!r}.{guess} Point at the thing, or choose from {', '.join(known)}."
    )
