"""Patch-based image completion: deciding where each part of a hole comes from. NumPy and SciPy only.

`methods/hybrid.py` runs these stages. The words that they share:

    rim      the known pixels that touch the hole
    site     a pixel of the hole, on which a patch is centred; the sites' spacing is a patch's radius
    window   the part of the canvas around a site that its patch must match, which is wider than the patch
    source   a 3x3 transform from offsets around a site to the exemplar
    guide    the user's sketch of the result; one that is kept never comes here (see `guides/`)

specks           the whole fill of dust, which needs none of what follows

Once for each hole:

working_scale    how far the scene is shrunk
descriptors      what pixels are compared by: colour, contrast and grain
layout/          the curves that cross the hole, and the surfaces behind it
rarity           how unlike the rim each part of the exemplar is
uniqueness       how much each part would be noticed if it were seen twice
plain            narrow, plain surfaces, carried out to the picture's edge
workspace        all of the above, shared by the candidates

Growing one candidate fill:

params           the settings in which candidates differ
prior            what the hole is expected to hold, and where to look for it
perspective      vanishing points and planes
vanishing_rays   proposals along the lines to a vanishing point
sites            where patches go, and how large they are
fill_order       which sites are filled next
windows          the canvas around some sites
patch_cost       the cost by which every source is chosen, as one formula
coarse_search    the best sources in the whole exemplar, by FFT
alignment        refining a source: to the pixel, then by an affine change
patch_search     all the proposals for a site, and the choice among them
voting           the canvas while it fills
growth           the loop over these

From overlapping patches to a source map:

seams            a first patch for each pixel
alpha_expansion  better seams, by graph cuts
guide_edges      the outlines of a sketch, which those seams follow
gaps             small extra patches for the pixels that are left
collage          a quick rendering, for the critic
candidates       one whole fill, by all the steps so far

From several candidates to the result:

consensus        their mean
repair           filling the worst regions again
fusion           each region from the candidate that the critic prefers there
"""
