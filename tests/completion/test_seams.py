"""Which of the overlapping patches each pixel takes."""

from dataclasses import replace

import numpy as np

from support import hole
from support.fills import MASK, WALL, grown_wall
from support.scenes import disc
from texengine.completion.alpha_expansion import optimise_seams
from texengine.completion.candidates import Candidate
from texengine.completion.descriptors import describe
from texengine.completion.growth import Patchwork
from texengine.completion.perspective import Perspective
from texengine.completion.seams import cut_seams
from texengine.completion.workspace import Workspace
from texengine.imaging.poisson import LINKS
from texengine.imaging.warp import shift
from texengine.plans.scene import Scene


def test_a_seam_goes_round_what_only_one_patch_has():
    plain, mask = np.full((60, 120, 3), 0.5, np.float32), hole((60, 120), 20, 20, 20)
    blotted = np.where(disc(mask.shape, 2.5, (30, 92))[..., None], np.float32(0.9), plain)
    workspace = Workspace(Scene(blotted, mask, blotted, ~mask))
    vote = describe(plain, np.ones_like(mask), np.zeros(mask.shape, np.float32))
    sites, sources = np.array([[30, 25], [30, 35]]), shift(np.array([[30, 90], [30, 65]]))
    patchwork = Patchwork(sites, sources, np.zeros((2, 3), np.float32), 14, vote, Perspective())
    labels = cut_seams(workspace, patchwork).labels
    assert (labels[28:33, 25:30] == 1).all() and (labels[mask] == 0).any()  # though nearer to the first site


def test_expansion_moves_seams_to_where_patches_agree():
    grower, patchwork = grown_wall()
    plan = Candidate.from_patchwork(grower.workspace, patchwork, grower.rng).source_map

    def clash(source_map):
        labels, total = source_map.labels, 0
        for step, (first, second) in zip(((1, 0), (0, 1)), LINKS, strict=True):
            places = np.argwhere((labels[first] != labels[second]) & MASK[first] & MASK[second])
            theirs = replace(source_map, labels=np.roll(labels, np.negative(step), (0, 1)))
            total += np.abs(WALL[source_map.sources(places, ~MASK)] - WALL[theirs.sources(places, ~MASK)]).sum()
        return total

    assert clash(optimise_seams(grower.workspace, patchwork, plan)) < 0.8 * clash(plan)
