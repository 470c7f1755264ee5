"""What the rim tells of a hole: which edges and lines run through it, and which surfaces lie behind it.

edges                  the edges that reach the rim, traced outward
lines                  pairs of edges that are the two sides of a thin line
curves                 traces joined across the hole, by a line or an arc
surfaces               the parts of the surroundings that do not go on behind the hole, called foreign
analysis               all of these in turn, giving a `Layout`
structure_propagation  how patches are made to follow the curves
"""
