"""Reading the rim: which edges and lines run through the hole, and which surfaces lie behind it.

edges      the edges that reach the rim, traced outward
lines      two of them side by side are a thin line
curves     ends paired across the hole, or meeting in a corner
occluders  things in front, along whose outline the mask runs
surfaces   the part of the surroundings that goes on behind the hole
reading    all of these in turn
steering   how curves guide the patches
"""
