"""L-BFGS-B, and the device that it runs on. Importing either imports torch."""
