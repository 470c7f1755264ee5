"""Every method by name. A method's module is imported when it runs, so listing them does not import torch.

guided          The default fill: hybrid, and over it what is kept of a rough fill
hybrid          Its patches
neural_fill     A fill by the network alone
auto            The default synthesis: a plan of pieces of the exemplar
microtexture    New pixels for it, where the exemplar is only grain
neural_texture  A texture whose every pixel is made by the network
papers          The published neural methods

The other published methods are in survey/.
"""

import importlib
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ..imaging import Array
from ..options import MAX_OUTPUT_SIDE, Settings
from ..plans.scene import Scene
from ..plans.source_map import SourceMap
from ..progress import Reporter

Need = Literal["unused", "optional", "required"]


class RequiredNetworks(NamedTuple):
    """Which networks' weights a run needs."""

    vgg: Need = "unused"
    vit: bool = False


@dataclass(frozen=True)
class Method:
    """A row of the tables below. Calling it returns the scene's new canvas, or a source map from which to draw it."""

    path: str  # module:function, within the package; the function takes what `__call__` does
    summary: str
    networks: RequiredNetworks = RequiredNetworks()
    can_wrap: bool = True  # can make a result whose opposite edges meet
    takes_sample_mask: bool = True  # can learn from a masked exemplar, and so from one of any shape
    takes_start: bool = True  # can start from another method's result
    copies_pixels: bool = False  # returns a source map, whose pixels are copied as they are
    blends_source_map: bool = False  # can return a source map with blended seams, follow a guide, and blend exemplars
    largest_side: int = MAX_OUTPUT_SIDE  # the side of the largest square result; less if all is held in memory
    bytes_per_pixel: int = 45  # of the result, at its peak; a neural method checks its tiles' needs by itself

    @property
    def makes_materials(self) -> bool:
        """A material's other maps can follow its colour only through a source map."""
        return self.copies_pixels or self.blends_source_map

    def needs(self, settings: Settings, *, started: bool = False) -> RequiredNetworks:
        """The weights that a run needs. `started` says that it begins from another method's result.

        A default method uses VGG-19 if it is there, except in a draft. It requires VGG-19 if it is `started`, or if the
        user sets an option of the network.
        """
        if self.networks.vgg != "optional":
            return self.networks
        if settings.asks_for_network or started:
            return VGG
        return RequiredNetworks() if settings.quality == "draft" else self.networks

    def __call__(
        self, scene: Scene, settings: Settings, rng: np.random.Generator, reporter: Reporter
    ) -> Array | SourceMap:
        reporter(0)
        module, _, name = self.path.partition(":")
        return getattr(importlib.import_module(f"..{module}", __name__), name)(scene, settings, rng, reporter)


VGG, OPTIONAL_VGG = RequiredNetworks("required"), RequiredNetworks("optional")

FILL_METHODS = {
    "hybrid": Method(
        "methods.guided:guided_fill",
        "Patches of the picture, judged by the network. The default.",
        OPTIONAL_VGG,
        copies_pixels=True,
    ),
    "neural": Method("methods.neural_fill:neural_fill", "The network alone, from noise. Slower; copies nothing.", VGG),
    "berger": Method(
        "methods.papers:berger_fill", "Berger and Memisevic's fill, for regular patterns. Takes minutes.", VGG
    ),
    "pulles": Method(
        "methods.papers:pulles_fill", "Pulles's fill as published, which neural improves on. Takes minutes.", VGG
    ),
}

# New ones go last: GIMP numbers a choice by its place.
SYNTHESIS_METHODS = {
    "auto": Method(
        "methods.auto:auto",
        "Most textures, regular or not, at any size. The default.",
        OPTIONAL_VGG,
        blends_source_map=True,
    ),
    "gatys": Method("methods.papers:gatys", "Irregular textures with fine detail; loses long-range order.", VGG),
    "berger": Method("methods.papers:berger", "Evenly spaced things, such as bricks and windows.", VGG),
    "symmetry": Method("methods.papers:symmetry", "Patterns with a mirror symmetry.", VGG),
    "heitz": Method("methods.papers:heitz", "Irregular textures, with truer contrast than gatys.", VGG),
    "yin": Method("methods.papers:yin", "Regular textures; more scales give more order and more copying.", VGG),
    "gonthier": Method("methods.papers:gonthier", "Regular textures and large features, given time.", VGG),
    "structure": Method("methods.papers:structure", "New detail on the exemplar's own layout.", VGG),
    "vit": Method(
        "methods.papers:vit", "An experiment with a Vision Transformer; needs its weights.", RequiredNetworks(vit=True)
    ),
    "vit-guided": Method(
        "methods.papers:vit_guided",
        "gatys, started from vit; needs the same weights.",
        RequiredNetworks("required", vit=True),
    ),
    "cnnmrf": Method("methods.papers:cnnmrf", "Whole objects, such as pebbles, blended softly.", VGG),
    "random-phase": Method(
        "survey.random_phase:random_phase", "Fine grain, such as sand or cloth, at once.", takes_start=False
    ),
    "spot-noise": Method(
        "survey.random_phase:spot_noise", "The same, with more variation between seeds.", takes_start=False
    ),
    "heeger-bergen": Method(
        "survey.heeger_bergen:heeger_bergen",
        "Grain and blotches with no shapes in them.",
        largest_side=4096,
        bytes_per_pixel=280,
    ),
    "portilla-simoncelli": Method(
        "survey.portilla_simoncelli:portilla_simoncelli",
        "Streaks, cracks and simple periodic patterns.",
        takes_sample_mask=False,
        largest_side=1024,
        bytes_per_pixel=1900,
    ),
    "quilting": Method(
        "survey.efros_freeman:quilting", "Sharp results in a moment; repeats may show.", copies_pixels=True
    ),
    "efros-leung": Method(
        "survey.efros_leung:efros_leung",
        "Small, simple patterns, pixel by pixel.",
        can_wrap=False,
        takes_start=False,
        copies_pixels=True,
    ),
    "local-gaussian": Method("survey.local_gaussian:local_gaussian", "Like quilting without exact copies; softer."),
    "mslg": Method("survey.local_gaussian:mslg", "Structure at several scales; a good start for another method."),
    "frame": Method(
        "survey.frame:frame", "Grain and streaks, from a fitted Markov field.", largest_side=1024, bytes_per_pixel=2400
    ),
    "deepframe": Method(
        "survey.deepframe:deepframe",
        "Organic textures, from a fitted deep model.",
        VGG,
        largest_side=1024,
        bytes_per_pixel=2400,
    ),
    "sgan": Method(
        "survey.sgan:sgan", "Large results from a generator fitted once; rough.", takes_start=False, largest_side=4096
    ),
    "pulles": Method("methods.papers:pulles", "gatys as Pulles runs it: deeper, and with strict masks.", VGG),
    "neural": Method("methods.neural_texture:neural_texture", "New pixels throughout. Slow, and outlines blur.", VGG),
}
