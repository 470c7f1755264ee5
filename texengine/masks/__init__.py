"""From whatever a user gives as a mask to the holes that are filled.

A coverage, (H, W), says how far each pixel is selected: from 0 to the white of its dtype, which `to_unit` scales to 1.

1. What is selected
selection    the entry: masks, a colour, or the picture's own transparency
reading      an image of any size and kind as a coverage, by one of the next two
paint        an ordinary mask: paint on a plain or transparent background
marked_copy  a copy of the picture, painted over or erased, by difference keying
denoising    removes JPEG's ringing and a scanner's background from a mask
polarity     whether the hole is the white or the black
levels       which greys are labels, and which a soft edge
colour_key   the areas of the picture that have one flat colour
flat_areas   which of those are paint, and not the picture's own
padding      which of those pad a rotated or stitched picture
brush        a host's strokes as a mask
loops        which of them enclose something

2. What the selection missed of its object
remains      the next two together, for each hole
fringe       colour that a lens or JPEG spread past the mask
slivers      thin parts that the mask skipped
growing      widens the mask to cover them

3. What is filled
holes        divides the mask into holes, and orders them

Used throughout
coverage     union, inversion, dilation and resizing of a coverage
area         a boolean mask within its own bounds
components   connected components of a boolean mask
"""
