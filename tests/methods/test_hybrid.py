"""The default fill's stages together: how much work each hole gets, and what fusion and the refinement add."""

import subprocess
import sys
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
import torch
from scipy import ndimage

from support import ROOT, scenes, texture
from support.fills import ASKEW, DRAFT, MASK, SPOT, WALL, error, filled
from support.scenes import disc
from texengine import inpaint, tile
from texengine.completion import candidates
from texengine.completion.growth import Grower
from texengine.completion.prior import Prior
from texengine.completion.repair import Repairer
from texengine.methods import hybrid
from texengine.neural.vgg import load_vgg


@pytest.fixture
def grown(monkeypatch):
    """The area of the hole, for each draft, candidate or consensus that is grown."""
    areas, grow = [], Grower.grow

    def watched(grower, *arguments):
        areas.append(grower.workspace.scene.hole.sum())
        return grow(grower, *arguments)

    monkeypatch.setattr(Grower, "grow", watched)
    return areas


@pytest.fixture
def grown_once(monkeypatch):
    """For a test that fills one hole several times: later fills reuse the first's candidates and consensus."""
    results, candidate, consensus = {}, hybrid.grow_candidate, hybrid.grow_consensus

    def once(key, grow, *arguments):
        if key not in results:
            results[key] = grow(*arguments)
        return results[key]

    monkeypatch.setattr(hybrid, "grow_candidate", lambda *given: once(given[1], candidate, *given))
    monkeypatch.setattr(hybrid, "grow_consensus", lambda *given: once("consensus", consensus, *given))


def test_a_crowd_shares_one_budget_and_its_largest_hole_gets_the_most(grown, monkeypatch):
    monkeypatch.setattr(hybrid, "FLAWED_FAULT", np.inf)  # so that none is given more for a flaw
    wall = np.pad(texture("brick", 256), [(0, 0), (0, 256), (0, 0)], "symmetric")
    small = [disc(wall.shape, 20, (row, column)) for row in (40, 128, 216) for column in (200, 290, 380, 470)]
    inpaint(wall, np.logical_or.reduce([disc(wall.shape, 50, (128, 70)), *small]))
    assert sum(area < 5000 for area in grown) == len(small)
    assert 3 < sum(area > 5000 for area in grown) < 7


def test_among_many_holes_only_the_flawed_get_more_than_one_candidate(monkeypatch):
    picture = np.hstack(
        [scenes.graded_sky(300), np.pad(texture("crag", 256), [(0, 44), (0, 44), (0, 0)], "reflect") / 255]
    )
    easy = [disc(picture.shape, 22, (row, column)) for row in (60, 150, 240) for column in (60, 150)]
    hard = disc(picture.shape, 24, (150, 450))
    mask = np.logical_or.reduce([*easy, hard])
    result = inpaint(picture, mask)
    monkeypatch.setattr(hybrid, "FLAWED_FAULT", np.inf)
    changed = (inpaint(picture, mask) != result).any(2)
    assert changed[hard].mean() > 0.5 and not changed[~hard].any()


@pytest.mark.slow
def test_each_length_of_a_tiles_seam_gets_the_full_effort(grown):
    tile(texture("brick", 200), band=16)
    assert len(grown) >= 7 * 3


def test_an_easy_hole_stops_once_two_candidates_agree(grown):
    sky = scenes.graded_sky(160)
    without_grain = ndimage.gaussian_filter(filled(sky, disc((160, 160), 30)) - sky, (4, 4, 0))
    assert 255 * np.abs(without_grain).max() < 2 and len(grown) == 2
    inpaint(texture("gravel", 160), disc((160, 160), 30))
    assert len(grown) == 2 + 4 + 1


@pytest.mark.slow
def test_best_compares_more_candidates_and_repairs_several_times(monkeypatch):
    rounds, repair = [], Repairer.repair
    monkeypatch.setattr(Repairer, "repair", lambda *given: rounds.append(1) or repair(*given))
    monkeypatch.setattr(hybrid, "grow_consensus", consensus := Mock(wraps=hybrid.grow_consensus))
    monkeypatch.setattr(hybrid, "grow_candidate", grow := Mock(wraps=hybrid.grow_candidate))
    inpaint(WALL[:90, :90], disc((90, 90), 21), quality="best")
    assert len(rounds) > 3 and (grow.call_count, consensus.call_count) == (24, 1)


WITHOUT_TORCH = """
import sys, texengine
from support import scenes, texture
from texengine.neural.critic import Critic
judged, faults, mask = [], Critic.faults, scenes.disc((160, 160), 30)
Critic.faults = lambda *given: judged.append(1) or faults(*given)
texengine.inpaint(scenes.graded_sky(160), mask)
assert "torch" not in sys.modules, "an easy hole imported torch"
texengine.inpaint(texture("brick", 160), mask)
assert judged and "torch" not in sys.modules
"""


def test_neither_an_easy_hole_nor_the_critic_imports_torch():
    assert subprocess.run([sys.executable, "-c", WITHOUT_TORCH], cwd=ROOT / "tests").returncode == 0


@pytest.mark.slow
def test_the_consensus_of_the_candidates_is_nearer_the_truth_than_one_of_them():
    truth, mask = texture("brick", 200) / np.float32(255), disc((200, 200), 62)
    one, many = (np.mean([error(truth, mask, seed=seed, **how) for seed in range(3)]) for how in (DRAFT, {}))
    assert many < 0.9 * one


def spoilt_consensus(monkeypatch):
    """In one spot, every patch of the consensus is turned askew."""
    grow = Grower.grow

    def spoilt(grower, params, prior, on_wave):
        sound = grow(grower, params, prior, on_wave)
        if params.searches:
            return sound
        return grower.merge(sound, replace(sound, sources=ASKEW[None]), SPOT[tuple(sound.sites.T)], Prior())

    monkeypatch.setattr(Grower, "grow", spoilt)
    monkeypatch.setattr(candidates, "optimise_seams", lambda *given: given[-1])  # it would often cut that spot away


@pytest.mark.usefixtures("grown_once")
def test_the_default_takes_a_flawed_region_from_another_candidate(monkeypatch):
    spoilt_consensus(monkeypatch)
    mended = inpaint(WALL, MASK)
    monkeypatch.setattr(hybrid, "fuse", lambda fills, faults, _: fills[0].source_map)
    assert np.abs(mended - WALL)[SPOT].mean() < 0.75 * np.abs(inpaint(WALL, MASK) - WALL)[SPOT].mean()


@pytest.mark.slow
@pytest.mark.usefixtures("grown_once")
def test_best_fills_the_worst_region_again(monkeypatch):
    spoilt_consensus(monkeypatch)
    monkeypatch.setattr(hybrid, "CANDIDATE_COUNTS", (4, 4, 4))
    monkeypatch.setattr(hybrid, "fuse", lambda fills, faults, _: fills[0].source_map)  # it would mend the spot too
    standard, best = (np.abs(inpaint(WALL, MASK, quality=each) - WALL)[SPOT].mean() for each in ("standard", "best"))
    assert best < 0.75 * standard


@pytest.mark.slow
@pytest.mark.usefixtures("grown_once")
def test_the_network_brings_the_fill_nearer_the_truth_with_no_tint_or_outline(monkeypatch):
    def features(image):
        found = load_vgg("auto", torch.device("cpu"))(torch.tensor(image[40:160, 40:160]), ["relu4_2"])
        return torch.nn.functional.normalize(found["relu4_2"].values.float(), dim=2)

    truth, mask = texture("grass", 200) / np.float32(255), disc((200, 200), 50)
    refined = filled(truth, mask, iterations=6)  # asked for, it refines all of the hole
    monkeypatch.setattr(hybrid, "refine", lambda scene, *_: scene.canvas)
    plain = filled(truth, mask, iterations=6)
    assert (features(refined) - features(truth)).norm() < 0.97 * (features(plain) - features(truth)).norm()
    change, rim = 255 * (refined - plain), mask & ~ndimage.binary_erosion(mask)
    assert np.ptp(change, axis=2).max() < 0.1
    assert abs(change[rim].mean()) < 0.3 and np.abs(change[rim]).mean() < 0.5 * np.abs(change[mask]).mean()
