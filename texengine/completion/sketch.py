"""What a user's sketch asks for: its colours, and where it passes from one thing to another."""

import numpy as np
from scipy import ndimage

from ..imaging import Array
from ..plans.scene import Scene

WIDTH = 15  # cells, of the window in which the guide's range of colours is measured
FAINT, STRONG = 0.1, 0.2  # the difference in colour across one that begins to count, and one that counts fully
MOST_COLOURS = 2000  # of the exemplar, that are looked through
NEAR_ENOUGH = 0.08


def with_colours_at_hand(guide: Array, scene: Scene) -> Array:
    """A colour that the exemplar lacks becomes the nearest that it has. Otherwise no patch would be fit to go there."""
    from scipy.spatial import KDTree  # slow to import, and few fills need it

    colours, painted = scene.exemplar[scene.sample], scene.hole & (guide[..., 3] > 0)
    colours = colours[:: len(colours) // MOST_COLOURS + 1]
    distances, nearest = KDTree(colours).query(wanted := guide[painted, :3])
    guide = guide.copy()
    guide[painted, :3] = np.where(distances[:, None] > NEAR_ENOUGH, colours[nearest], wanted)
    return guide


def guide_edges(guide: Array) -> Array:
    """(H, W), from 0 to 1, for a guide's colours and opacity (H, W, 4). Its own texture is no edge."""
    colours, opaque = ndimage.uniform_filter(guide[..., :3], (5, 5, 1)), guide[..., 3:] > 0.5
    opaque = ndimage.minimum_filter(opaque, (5, 5, 1))
    highest = ndimage.maximum_filter(np.where(opaque, colours, 0), (WIDTH, WIDTH, 1))
    lowest = ndimage.minimum_filter(np.where(opaque, colours, 1), (WIDTH, WIDTH, 1))
    return (((highest - lowest).max(2) - FAINT) / (STRONG - FAINT)).clip(0, 1) * opaque[..., 0]
