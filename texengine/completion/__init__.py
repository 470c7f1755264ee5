"""Deciding where each part of a hole comes from. NumPy and SciPy only.

workspace     the scene at the working scale (scale), its descriptors, and each place's rarity
layout/       what the rim says: curves, things in front, and the surfaces behind the hole
guidance      the layout, or a user's guide, as something for patches to follow
planes, rays  surfaces seen in perspective, and sources along their lines
views         every source for a window, coarsely
matching      the few best, to the pixel, stretched and turned to fit
growth        patch after patch, from the rim inward, by way of sites, choosing and voting
candidates    one whole fill: by seams, expansion and gaps, which patch each pixel takes
collage       a quick picture of one, for the critic
consensus     what several candidates agree on, by the critic's weights
repair        the oddest places, filled again
fusion        each place from the candidate that the critic prefers there
registration  the last few pixels, at full size
"""
