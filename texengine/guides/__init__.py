"""Keeping a rough fill, such as a trained model's, and giving it the photograph's own detail.

sketches  telling a rough fill from a sketch, which only steers the choice of patches
lama      a rough fill by LaMa
detail    the detail that a rough fill lacks, from small patches of the photograph
trust     where the rough fill is kept, and where our own patches win
keeping   all of that, as a change to our own fill
"""
