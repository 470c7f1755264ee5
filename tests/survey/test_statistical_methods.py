"""Each method that fits statistics or a model reaches what defines it."""

import itertools

import numpy as np
import pytest
import torch
from scipy import ndimage

from support import gap, stripes, texture
from texengine import synthesize
from texengine.backend.device import to_tensor
from texengine.imaging.spectra import periodic_component
from texengine.neural.vgg import load_vgg
from texengine.survey import portilla_simoncelli as ps
from texengine.survey import sgan
from texengine.survey.deepframe import LAYERS, mean_activations
from texengine.survey.steerable import SteerablePyramid

CPU = torch.device("cpu")
GREY = texture("gravel")[..., 0] / np.float32(255)


def distribution_gap(first, second):
    return gap(np.sort(first, None), np.sort(second, None)) / second.std()


def synthesize_anew(method, **options):
    """A texture like GREY, which is checked not to be GREY itself: that would have all of its statistics."""
    result = synthesize(GREY, method=method, **options)
    assert np.corrcoef(result.ravel(), GREY.ravel())[0, 1] < 0.5
    return result


def test_heeger_bergen_matches_the_histogram_of_the_pixels_and_of_every_band():
    result, pyramid = synthesize_anew("heeger-bergen", quality="best"), SteerablePyramid((64, 64), 2)
    assert distribution_gap(result, GREY) < 1e-3
    pairs = zip(pyramid.analyse(result), pyramid.analyse(periodic_component(GREY[..., None])[..., 0]), strict=True)
    assert max(itertools.starmap(distribution_gap, pairs)) < 0.15


def oracle(plane):
    from plenoptic.models import PortillaSimoncelli

    model = PortillaSimoncelli((64, 64), n_scales=3, spatial_corr_width=7)
    return {name: x[0, 0].numpy() for name, x in model.convert_to_dict(model(torch.tensor(plane)[None, None])).items()}


def test_portilla_and_simoncellis_statistics_are_plenoptics():
    theirs, ours = oracle(GREY), ps.statistics(ps.make_decomposer((64, 64), 3, CPU)(100 * torch.tensor(GREY)[None]))

    def agree(found, expected):
        known = ~np.isnan(expected)  # it leaves out what is redundant
        np.testing.assert_allclose(np.asarray(found)[known], expected[known], atol=0.02)

    def normalised(name, first, second, level):
        spreads = [ours[f"{side} correlation", level].diag().sqrt() for side in (first, second)]
        return ours[f"{name} correlation", level] / torch.outer(*spreads)

    agree(torch.cat([ours["pixels skewness", 0], ours["pixels kurtosis", 0]]), theirs["pixel_statistics"][2:4])
    agree(torch.cat([ours["low skewness", s] for s in range(4)]), theirs["skew_reconstructed"])
    agree(torch.cat([ours["low kurtosis", s] for s in range(4)]), theirs["kurtosis_reconstructed"])
    for s in range(3):
        low, magnitude = ours["low autocorrelation", s][0], ours["magnitude autocorrelation", s].permute(1, 2, 0)
        agree(low / low[3, 3], theirs["auto_correlation_reconstructed"][..., s])
        agree(magnitude / magnitude[3, 3], theirs["auto_correlation_magnitude"][..., s])
        agree(
            normalised("magnitude", "magnitude", "magnitude", s),
            theirs["cross_orientation_correlation_magnitude"][..., s],
        )


@pytest.mark.slow
def test_portilla_simoncelli_reaches_the_statistics_as_plenoptic_measures_them():
    wanted = oracle(periodic_component(GREY[..., None])[..., 0])
    found = oracle(synthesize_anew("portilla-simoncelli", iterations=150))
    noise = oracle(synthesize(GREY, method="random-phase"))
    for name in ("auto_correlation_magnitude", "cross_scale_correlation_magnitude", "cross_scale_correlation_real"):
        assert np.nanmean(np.abs(found[name] - wanted[name])) < 0.4 * np.nanmean(np.abs(noise[name] - wanted[name]))


@pytest.mark.slow
def test_frame_matches_the_histograms_of_pixels_and_filter_responses():
    result = synthesize_anew("frame", iterations=500)
    assert distribution_gap(result, GREY) < 0.15
    assert distribution_gap(*(ndimage.gaussian_laplace(image, 2) for image in (result, GREY))) < 0.2


@pytest.mark.slow
def test_deepframe_matches_mean_activations():
    exemplar = texture("fig", 32) / np.float32(255)
    start, end, wanted = (
        mean_activations(load_vgg("auto", CPU)(to_tensor(image, CPU), LAYERS, padding="reflect"))
        for image in (*(synthesize(exemplar, method="deepframe", iterations=n) for n in (1, 100)), exemplar)
    )
    assert gap(end, wanted) < 0.3 * gap(start, wanted)


@pytest.mark.slow
def test_sgan_learns_the_direction_of_stripes():
    result = synthesize(stripes(32, 32, 8), (80, 48), method="sgan", iterations=300).astype(float)
    assert result.shape == (48, 80, 3)
    assert gap(result[1:], result[:-1]) < 0.4 * gap(result[:, 1:], result[:, :-1])


def test_sgans_tile_has_no_edge_so_rolling_its_noise_only_rolls_it():
    rng, shape = np.random.default_rng(0), (3 * sgan.STRIDE, 4 * sgan.STRIDE)
    generator = sgan._ConvNet((sgan.NOISE_CHANNELS, *sgan.WIDTHS, 3), rng, CPU, up=True)
    noise = to_tensor(rng.standard_normal((1, sgan.NOISE_CHANNELS, 3, 4)), CPU)
    tile, rolled = (
        sgan._generate(generator, generator.parameters, latent, shape, wrap=True)
        for latent in (noise, noise.roll((1, 1), (2, 3)))
    )
    assert gap(rolled, tile) > 0.5 * tile.std()
    np.testing.assert_allclose(rolled, np.roll(tile, sgan.STRIDE, (0, 1)), atol=1e-3 * tile.std())
