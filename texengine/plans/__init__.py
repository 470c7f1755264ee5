"""The problem that a method is given, the plan that it returns, and drawing a picture along that plan.

scene               the problem
source_map          the plan: where each new pixel comes from, with strokes for thin things that lie over it
fill_compositor     draws a fill, by gradients, and by shading where it is smooth
texture_compositor  draws a new texture
source_table        the distinct places that a new texture shows

There is one kind of plan and two compositors. A fill has warped sources, a rim to meet and a weight for each seam, so
it needs a sparse solver. A texture has only shifts and turns, and may be very large, so it needs the Fourier
transform's speed.
"""
