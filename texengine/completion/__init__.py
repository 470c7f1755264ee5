"""Deciding where each part of a hole comes from. NumPy and SciPy only.

workspace     the scene at the working scale, and its descriptors
planes        surfaces seen in perspective
views         every source for a window, coarsely
matching      the few best, to the pixel, stretched and turned to fit
growth        patch after patch, from the rim inward, by way of sites, choosing and voting
consensus     what several such starts agree on
seams         which patch each pixel takes
registration  the last few pixels, at full size
"""
