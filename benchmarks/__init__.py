"""Run each from the repository's root, as in `python -m benchmarks.network`, with nothing else running."""
