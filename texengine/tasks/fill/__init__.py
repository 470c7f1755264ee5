"""What inpaint, tile and extend share: from a picture and a mask to scenes, and from source maps back to pixels.

preparation  from any host's mask to the coverage that is filled
choices      the method and the models that a user chose, bound to the loop
holes        the loop over a mask's holes, under constraints
bystanders   the same, without the people, animals and vehicles that stay
cropping     each hole with its surroundings, as a crop
sample_rim   the part of a rim that a sample could not continue
other_maps   a material's other maps, as a tint for the matching
cut_outs     a hole that crosses a silhouette
drawing      one hole's method and compositing, as a job for a core
compositing  a hole's pixels, in all channels
panorama     the loop over views of a sphere
steady       the loop over a video's frames
"""
