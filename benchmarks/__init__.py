"""The scripts behind the manual's figures and pictures.

Run each from the repository's root, as in `python -m benchmarks.quality`, with nothing else running.

For docs/benchmarks.md:
    quality     fills and textures beside PatchMatch's and Resynthesizer's
    speed       the whole command beside a whole run of PatchMatch
    ablation    what each stage of the default fill is worth
    tiles       crops of large tiles, and the seams of a material's maps
    repeats     twins in a tile, with and without turned pieces
    materials   time and memory of synthesis, by size
    network     one loss and gradient, and the optimiser's share of a run
    scale       time and memory of a fill, by size
    specks      the whole command on dust
    memory      the methods that hold the whole canvas at once
    video       time, flicker and memory of `steady`
    survey      time of the survey's methods
    gpu         each task and method on an NVIDIA GPU, beside the CPU
    gimp, demo  waits in the real hosts

For docs/papers.md:
    papers      the claims of Yin and Chua, and of Berger and Memisevic
    pulles      Pulles's four cases
    vit         the Vision Transformer

Pictures:
    gallery     every synthesis method, with the table in docs/methods.md
    showcase    each task
    symptoms    flaws and their remedies
    leather     a material's maps
    templates   the thumbnails of ComfyUI's templates

Shared by those: common, scores, score_networks, peers, patterns.
"""
