"""Synthesis by optimising pixels through a network, and the networks themselves.

The optimisation
    optimise      Runs a recipe on a scene
    multiscale    Coarse to fine (Yin and Chua's algorithm 2)
    single_scale  L-BFGS-B on the pixels of one scale (their algorithm 1)
    tiling        Dividing a large canvas into overlapping tiles, to bound memory
    footprint     The memory that a tile needs, and whether the device has it
    variables     Which pixels may move, along which colour axes, and how far
    objective     A recipe's weighted sum of losses
    losses/       The losses, each with its formula
    neighbours    Nearest neighbours among features, and a fill's local statistics

The networks
    features      Feature maps with masks, and the interface of a network
    vgg           Mask-aware VGG-19 (Pulles's equations 3.1 and 3.3)
    mask_pooling  Min and max pooling of its masks (Pulles's equation 3.2)
    vgg_filters   Its normalised filters, and a forward pass in NumPy
    extractor     Features with no gradient: from a GPU if one is chosen, and otherwise from NumPy
    dead_leaves   The image on which those filters are normalised
    half_size     Adds the features of the image at half size to a network's own
    vit           A Vision Transformer (Pulles's section 3.3.1)

Judging results
    critic        Finds the faults of a fill
    ranking       Chooses the texture that is most like the exemplar

All but `critic`, `extractor`, `vgg_filters` and `dead_leaves` import torch.
`losses/__init__.py` gives the papers in full.
"""
