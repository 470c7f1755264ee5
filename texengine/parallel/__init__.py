"""Using every core. Planning holds Python's interpreter lock, so threads only wait, and processes do the work.

threads  steps side by side, with their progress and their cancelling kept on the caller's thread
pool     the cores: this process is one, and each of the others is a helper
helper   one such process, as the pool sees it
child    what that process runs
"""
