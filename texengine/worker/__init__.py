"""The engine as a child process, for hosts that cannot import it: `python -m texengine.worker`.

The host sends a request that names a task and describes its surfaces. The worker reads the parts of them that it
needs, reports progress, and ends with the changed patches or an error. Or the host asks it to listen, and it then
serves such requests until the host is gone. docs/architecture.md lists the messages.
"""
