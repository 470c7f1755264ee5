"""Using every core. Planning holds Python's interpreter lock, so processes do the work, and threads wait for them.

loky's pool cannot import the package under the name that ComfyUI gives it. It also cancels a running job only by ending
all of them, and has no way to run jobs in the caller while its processes start.

threads  concurrent steps, whose progress and cancellation stay on the caller's thread
pool     the scheduler: a job runs in this process or in a helper process, whichever is free first
helper   the pool's handle on one helper process
process  settings for a process that is the engine's own
child    the program that a helper process runs
"""
