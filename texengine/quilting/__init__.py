"""The default synthesis: large pieces of the exemplar, joined where the network's features agree. No torch.

planner      the order of work: cover the canvas, then lay new pieces over the worst seams
cells        the exemplar as a grid, and the cost of a seam between any two of its cells
descriptors  the features that this cost compares
outlines     the edges and lines that it has a seam follow
canvas       where each pixel comes from so far
search       the energy, and the piece that lowers it most at one place
rings        seams as closed paths about a piece's centre
cutting      a piece's place and its seam, to the pixel
reuse        the cost of showing a part of the exemplar again
landmarks    the spots for which that cost is high
order        the cost of losing the exemplar's long-range order
steering     the costs of a guide, a lattice and a trim's lanes
blending     several exemplars in one texture
"""
