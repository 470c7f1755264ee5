"""Where PyTorch runs: the choice of device and precision, and operations that are right on every device.

device    Choosing the device and the precision, and moving arrays to and from it
drivers   Whether there may be a GPU, without importing torch
trial     The comparison with the CPU that a GPU must pass before it is used
fallback  Running work on the device, and again on the CPU if a GPU fails
layers    Convolution and pooling
sorting   A fast argsort of rows
memory    Refusing work that memory is too small for, and releasing a GPU's cached memory
"""
