"""What a picture shows. Each kind has one module, which recognises it and does what is special to it.

kinds        which kind a picture is, as the demands that a method has to meet
normal_maps  vectors, which turn with their source and keep unit length
packed_maps  data in spare channels, and alpha, which tells that from transparency
directions   how far a texture can be turned
pixel_art    a few distinct colours, which are copied and never mixed
cut_outs     transparency, with silhouette for an outline that is a smooth curve
height_maps  smooth values, in which a seam would show as a crease
patterns/    regular patterns, which can only wrap in whole periods
lighting     uneven light
resampling   reading any of these between its pixels
"""
