"""What every synthesis method promises."""

import numpy as np
import pytest
import torch
from scipy import ndimage
from torchvision.models import VisionTransformer

from support import gap, hole, seam, texture
from texengine import TexengineError, synthesize
from texengine.methods import SYNTHESIS_METHODS

EXEMPLAR = texture("fig", 48)
INSTANT = {"random-phase", "spot-noise"}  # one step, so no preview and no report between the first and the last


@pytest.fixture(scope="module")
def small_vit(tmp_path_factory):
    path = tmp_path_factory.mktemp("vit") / "small.pth"
    with torch.random.fork_rng():
        torch.manual_seed(0)
        torch.save(VisionTransformer(32, 8, 2, 1, 64, 96, num_classes=5).state_dict(), path)
    return path


@pytest.fixture
def quick(method, small_vit):
    """Iterations would turn the default into the neural method. A draft of that one ranks fewer quilts."""
    if method == "auto":
        return {}
    return {"iterations": 2, "vit_weights": small_vit} | ({"quality": "draft"} if method == "neural" else {})


@pytest.fixture
def quickest(method, quick):
    """The papers' methods share one optimiser, and gatys takes it past its first step for them all."""
    shares_optimiser = SYNTHESIS_METHODS[method].path.startswith("methods.papers:") and method != "gatys"
    return quick | {"iterations": 1} if shares_optimiser else quick


@pytest.mark.parametrize("method", SYNTHESIS_METHODS)
class TestEveryMethod:
    def test_size_seed_and_progress(self, method, quickest):
        fractions, preview_shapes = [], set()

        def watch(report):
            fractions.append(report.fraction)
            if report.preview:
                preview_shapes.add(report.preview().shape)

        first = synthesize(EXEMPLAR, (54, 21), method=method, progress=watch, **quickest)
        assert first.shape == (21, 54, 3) and fractions == sorted(fractions) and fractions[-1] == 1
        assert preview_shapes == (set() if method in INSTANT else {(21, 54, 3)})
        np.testing.assert_array_equal(synthesize(EXEMPLAR, (54, 21), method=method, **quickest), first)
        assert gap(synthesize(EXEMPLAR, (54, 21), method=method, seed=1, **quickest), first) > 1

    def test_cancelling(self, method, quick):
        fractions = []

        def cancel(report):
            fractions.append(report.fraction)
            if report.fraction:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            synthesize(EXEMPLAR, (50, 20), method=method, progress=cancel, **quick)
        assert np.count_nonzero(fractions) == 1 and (fractions[-1] < 1 or method in INSTANT)

    def test_a_sample_is_kept_to_or_refused(self, method, quickest):
        sample = ~hole((48, 48), 0, 0, 20)
        spoilt = np.where(sample[..., None], EXEMPLAR, np.uint8([0, 0, 255]))
        if SYNTHESIS_METHODS[method].takes_sample_mask:
            results = [synthesize(image, 32, sample=sample, method=method, **quickest) for image in (EXEMPLAR, spoilt)]
            np.testing.assert_array_equal(*results)
        else:
            with pytest.raises(TexengineError, match="use one of auto, gatys"):
                synthesize(spoilt, sample=sample, method=method)

    def test_flat_and_tiny_exemplars(self, method, quick):
        flat = synthesize(np.full((20, 20), 0.4, np.float32), 24, method=method, **quick)
        assert flat.shape == (24, 24)
        np.testing.assert_allclose(flat, 0.4, atol=0.01)
        for exemplar, size in ((EXEMPLAR[:2, :3], 20), (EXEMPLAR, (2, 1))):
            wrap = SYNTHESIS_METHODS[method].can_wrap
            assert np.isfinite(synthesize(exemplar / 255, size, method=method, tile=wrap, **quick)).all()


@pytest.mark.parametrize("method", sorted(INSTANT))
def test_an_instant_method_can_be_cancelled_before_its_one_step(method):
    fractions = []

    def cancel(report):
        fractions.append(report.fraction)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        synthesize(EXEMPLAR, (50, 20), method=method, progress=cancel)
    assert fractions == [0]


@pytest.mark.parametrize("method", ["auto", "random-phase", "heeger-bergen", "quilting", "mslg", "sgan"])
def test_tiles_have_no_seam(method):
    exemplar = texture("gravel", 96)
    iterations = None if method == "auto" else 12  # they would turn the default into the neural method
    tiled = synthesize(exemplar, (56, 48), tile=True, method=method, iterations=iterations)
    assert seam(tiled) < 1.25 < seam(exemplar)
    if method == "auto":
        assert seam(synthesize(exemplar, (56, 48))) > 1.25
    if method == "sgan":  # after so few steps its noise would hide a seam, so its generator has a test of its own
        assert gap(tiled, synthesize(exemplar, (56, 48), method=method, iterations=12)) > 1


@pytest.mark.slow
def test_a_neural_tile_has_no_seam_where_a_plain_result_has_one():
    smooth = ndimage.gaussian_filter(texture("gravel", 96), (2, 2, 0))  # grain would hide a seam
    tiled, plain = (synthesize(smooth, (56, 48), tile=tile, method="gatys", iterations=40) for tile in (True, False))
    assert seam(tiled) < 1.25 < seam(plain)
