"""A user's image in its own depth and channels, and its conversion to and from the engine's RGB.

picture     the record, with views of its pixels as the engine needs them
conversion  from NumPy arrays and PIL images to that record, and back
metadata    what a file says beyond its pixels
profiles    ICC profiles of linear light
limits      how large an image may be

Arithmetic on plain arrays, which the record uses:

depth       sample values of each type, to and from [0, 1]
passes      channels that are neither colour nor alpha
palettes    indexed colour, and the nearest of a set of colours
cmyk        inks to RGB, and the separation of RGB into inks
nodata      the value that marks a pixel as not measured
blending    mixing new pixels into old ones by a mask's coverage
tone        the sRGB curve, and tone mapping for values beyond [0, 1]
"""
