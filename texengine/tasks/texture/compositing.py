"""A new texture's pixels from its source map, for one map of a material and in all of its channels."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...content.cut_outs import FAINT
from ...content.directions import is_exact
from ...content.height_maps import is_smooth
from ...content.normal_maps import turned
from ...content.pixel_art import can_be_blended
from ...content.resampling import Resampler, renormalise_in_place, resized
from ...imaging import Array, Shape
from ...imaging.membrane import membrane
from ...picture.depth import from_unit, to_unit
from ...picture.picture import Picture
from ...plans.texture_compositor import TextureCompositor


def composite_texture(picture: Picture, sample: Array, compositor: TextureCompositor) -> Array:
    """`picture` is the exemplar that the plan was made on. Colour and packed data are blended, and all else copied."""
    data = compositor.copy(pixels := _gathered(picture, sample, compositor))
    if not can_be_blended(picture, sample):
        return data
    alpha: Array | None = None
    if picture.has_alpha or not picture.finite().all():
        pixels = _gathered(_with_colour_padded(picture, sample), sample, compositor)
    if picture.has_alpha:
        alpha = replace(picture, data=data).alpha()
    for channel in picture.blended_channels:
        smooth = is_smooth(picture.data[..., channel : channel + 1], sample)
        blended = compositor.draw(to_unit(pixels[:, channel]), smooth=smooth)
        if alpha is not None and picture.premultiplied:
            blended *= alpha
        # What lies under transparency stays as it was, whether it is blank, padding or wanted.
        np.copyto(data[..., channel], from_unit(blended, data.dtype), where=True if alpha is None else alpha > FAINT)
    return data


def at_final_size(exemplar: Picture, data: Array, shape: Shape) -> Array:
    """A regular pattern is made in whole periods, and is stretched here to the size that was asked for."""
    if data.shape[:2] != shape:
        return resized(replace(exemplar, data=data), shape, wrap=True).data
    renormalise_in_place(exemplar, data)
    return data


def _gathered(picture: Picture, sample: Array, compositor: TextureCompositor) -> Array:
    return compositor.gather(partial(_read, Resampler(picture, sample & picture.finite(), with_alpha=True)))


def _read(resampler: Resampler, places: Array, turn: Array) -> Array:
    return turned(resampler.picture, resampler.nearest(places) if is_exact(turn) else resampler.at(places), turn)


def _with_colour_padded(picture: Picture, sample: Array) -> Picture:
    """Its colour is straight, and goes on smoothly wherever it is missing or cannot be seen."""
    visible = sample & picture.finite() & (picture.alpha() > FAINT)
    data = picture.data.copy()
    data[..., : picture.colours] = from_unit(membrane(picture.straight(), visible), data.dtype)
    return replace(picture, data=data, premultiplied=False)
