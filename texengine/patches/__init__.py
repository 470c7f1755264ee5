"""Methods that rearrange pieces of the exemplar. NumPy and SciPy only."""
