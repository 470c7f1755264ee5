"""Knowing the things in a photograph: a detector finds them, and SAM outlines them.

kinds        the kinds of thing that the detector knows, and their groups
outline      a thing's shape, at any resolution
view         a part of a picture, shrunk for a network
networks     loading the two models, and running them on the chosen device
detector     DETR: boxes and kinds
segmenter    SAM: from a box or a point to outlines
recogniser   both of these on one view, with what they found kept for the next question

bystanders   the things that a fill must neither copy nor continue

prompts      the points, boxes and strokes by which a user says what to select
paint        the shapes of those strokes
picking      from each prompt to the things that it means
close_ups    the views of one picture: the whole, and closer ones for its small things
shadows      a thing's cast shadow
selection    from prompts to a mask that is ready to fill
"""
