"""A hole's pixels from its source map, in all of the picture's channels and as its kind of content demands."""

from dataclasses import replace

import numpy as np

from ...content import cut_outs
from ...content.height_maps import is_height_map, is_smooth, limit_curvature
from ...content.pixel_art import PixelArtFill
from ...imaging import Array
from ...imaging.membrane import membrane
from ...imaging.morphology import dilate
from ...picture.depth import from_unit, to_unit
from ...picture.passes import MATTE, PACKED
from ...plans.fill_compositor import composite_fill
from ...plans.scene import Content, Scene
from ...plans.source_map import SourceMap
from ...progress import Reporter
from .crop import Crop

FAR = 6e4  # renderers give the sky a depth beyond this, which must not be mixed with any other


def composite_hole(crop: Crop, source_map: SourceMap, reporter: Reporter) -> Array:
    """The hole's pixels (N, C), with every channel drawn along the same map."""
    if crop.scene.content.pixel_art:
        return PixelArtFill(crop.scene, source_map, crop.canvas, crop.exemplar, crop.own).pixels(shade=not crop.cut_out)
    if crop.cut_out:
        blended = _blended(crop, cut_outs.without_backdrop(crop.scene, crop.canvas, crop.tone), source_map, reporter)
        return cut_outs.with_crisp_silhouette(crop.picture, blended, _copied(crop, source_map))
    return _blended(crop, crop.scene, source_map, reporter)


def _copied(crop: Crop, source_map: SourceMap) -> Array:
    return crop.exemplar.data[source_map.sources(np.argwhere(crop.own), crop.scene.sample)]


def _blended(crop: Crop, scene: Scene, source_map: SourceMap, reporter: Reporter) -> Array:
    pixels = _colour_and_alpha(crop, scene, source_map, reporter)
    if crop.picture.palette is not None:
        return crop.picture.quantise(pixels, crop.examples())
    return np.hstack([pixels, _passes(crop, source_map)]) if crop.picture.passes else pixels


def _colour_and_alpha(crop: Crop, scene: Scene, source_map: SourceMap, reporter: Reporter) -> Array:
    if crop.picture.cmyk or crop.picture.has_alpha:
        scene = replace(
            scene,
            canvas=np.dstack([scene.canvas, crop.canvas.extras() * scene.known[..., None]]),
            exemplar=np.dstack([scene.exemplar, crop.exemplar.extras() * scene.sample[..., None]]),
        )
    image = composite_fill(source_map, scene, reporter)
    if source_map.correction is not None:
        image[crop.own, :3] += source_map.correction[crop.own]
    if is_height_map(crop.scene.exemplar, crop.scene.sample):
        image[..., :3] = _without_creases(image, scene)
    pixels = image[crop.own]
    return crop.picture.with_extras(crop.tone.expand(pixels[:, :3]), pixels[:, 3:])


def _without_creases(image: Array, scene: Scene) -> Array:
    """(H, W, 1), from the first channel."""
    known = membrane(image[..., :1], scene.known | scene.hole)[..., 0]
    return limit_curvature(known, scene.hole, scene.exemplar[..., 0], scene.sample)[..., None]


def _passes(crop: Crop, source_map: SourceMap) -> Array:
    """Packed data, and a render's passes. Measurements are blended as colour is, and labels are copied."""
    shown, known, sample = crop.picture.visible_channels, crop.scene.known, crop.scene.sample
    passes = _copied(crop, source_map)[:, shown:]
    for number, extra in enumerate(crop.picture.passes):
        canvas, exemplar = (to_unit(part.data[..., shown + number]) for part in (crop.canvas, crop.exemplar))
        # A matte took no part in the matching, so it is interpolated from the rim and not copied.
        if extra is MATTE and (rim := known & dilate(crop.own, 1)).any():
            passes[:, number] = from_unit(membrane(canvas[..., None], rim)[crop.own, 0], passes.dtype)
            continue
        values = np.concatenate([canvas[known], exemplar[sample]])
        if extra.labels or not (np.abs(values) < FAR).all() or not np.ptp(values):
            continue
        low, span = values.min(), np.ptp(values)
        canvas, exemplar = np.where(known, canvas - low, 0), np.where(sample, exemplar - low, 0)
        scene = replace(
            crop.scene, canvas=canvas[..., None] / span, exemplar=exemplar[..., None] / span, content=Content()
        )
        plane = composite_fill(source_map, scene)
        if extra is PACKED and is_smooth(scene.exemplar, sample):
            plane = _without_creases(plane, scene)
        passes[:, number] = from_unit(plane[crop.own, 0] * span + low, passes.dtype)
    return passes
