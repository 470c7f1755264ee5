"""The default synthesis: large patches of the exemplar, joined where VGG-19's features agree. It never imports torch.

planner          the order of work: cover the canvas, then place new patches over the worst seams
canvas           the plan so far: where each pixel comes from
pages            the exemplar under each turn, and the parts of a large one
cells            the pages as grids, and what is looked up about each cell
measures         what is measured once on each page
descriptors      a cell's feature vector, and clusters of cells
edges            the exemplar's edges and lines, from its structure tensor
elements         its whole pebbles and the like, which a seam should not cut
energy           the sum that the planner lowers, whose terms are in the next five modules
seam_cost        the cost of a seam between two cells
reuse            the penalty for showing a part of the exemplar again
guide_cost       the cost of departing from the colours that the user painted
alignment        the cost of a patch that is out of step with a lattice, or out of its lane in a trim
autocorrelation  the cost of losing the exemplar's long-range order
landmarks        rare spots, for which the reuse penalty is high
search           the patch that lowers the energy most at one place
polar            seams as closed paths about a patch's centre, by dynamic programming
placement        refining a patch's source and seam to the pixel, and painting it
blending         several exemplars in one texture
"""
