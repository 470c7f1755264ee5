"""Season transfer (Berger and Memisevic, 4.4): one image's layout in another's texture."""

import numpy as np
from typing_extensions import Unpack

from ..content.packed_maps import visible_part
from ..declarations import STRENGTH
from ..errors import TexengineError
from ..imaging.histogram import transport_colours
from ..methods import VGG
from ..options import Options, Settings
from ..picture.conversion import ImageLike, ImageT, as_picture, as_type_of
from ..picture.tone import ToneCurve
from ..plans.scene import Scene
from ..progress import Reporter
from ..recipes import season_transfer
from .common.source import Source
from .common.weights import with_weights


def transfer(
    image: ImageT,
    exemplar: ImageLike,
    *,
    sample: ImageLike | None = None,
    strength: float = STRENGTH.default,
    **options: Unpack[Options],
) -> ImageT:
    """Repaint the image in the colours and texture of `exemplar`, or of the part of it that `sample` selects.

    A `strength` of 0 keeps the image's shapes closely; 1 leaves only their outline. Alpha is kept.
    The method is Berger and Memisevic's season transfer (2017, section 4.4; doi:10.48550/arXiv.1606.01286).

    >>> import numpy as np, texengine
    >>> rng = np.random.default_rng(0)
    >>> grey, green = rng.uniform(0.3, 0.7, (32, 32, 1)).repeat(3, 2), rng.normal((0.2, 0.6, 0.1), 0.03, (32, 32, 3))
    >>> texengine.transfer(grey, green, iterations=4).mean((0, 1)).round(1).tolist()
    [0.2, 0.6, 0.1]
    """
    picture, settings, reporter = as_picture(image), Settings.parse(options), Reporter.of(options)
    if picture.palette is not None:  # it would not hold the exemplar's colours
        picture = picture.without_passes()
    strength = STRENGTH.check(strength)
    source = Source.of(visible_part(as_picture(exemplar, "exemplar")), sample).excerpt(1024)
    visible = picture.alpha() > 0
    if not visible.any():
        raise TexengineError("The image is wholly transparent; give one with something to repaint.")

    settings, reporter = with_weights(VGG, settings, reporter)

    from ..neural.optimise import optimise

    tone, start = ToneCurve.of(source.rgb), np.where(visible[..., None], picture.rgb(), np.float32(0))
    texture = tone.compress(source.rgb)
    start = transport_colours(ToneCurve.of(start).compress(start), visible, texture[source.valid])
    recipe = season_transfer(strength, large=max(picture.shape) > 1024).scaled(settings.by_quality(0.25, 1, 4))
    scene = Scene(start, visible, texture, source.valid)
    result = optimise(scene, recipe, settings, settings.rng(), reporter.named("transferring").framed(tone.expand))

    data = picture.data.copy()
    painted = picture.encode(tone.expand(result[visible]), picture.alpha()[visible], picture.data[visible])
    data[visible, : picture.colours] = painted[:, : picture.colours]
    reporter(1)
    return as_type_of(image, picture, data)
