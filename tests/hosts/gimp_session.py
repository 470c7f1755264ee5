"""A real GIMP 3 with the plug-in installed, which runs the Python that it is sent."""

import contextlib
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil

from support import HOSTS, ROOT, command_line, wait_for

CHROOT = HOSTS / "trixie"
GIMPRC = """(check-updates no)
(show-welcome-dialog no)
(config-version "3.0.4")
(undo-levels 20)
"""


def beside_gimp(command, scratch):
    """`command`, to be run where GIMP 3 is: here, or in a Debian 13 root that can see our files."""
    if shutil.which("gimp-console-3.0"):
        return command
    assert (CHROOT / "ready").exists(), "GIMP 3 is missing; run `make test-hosts HOSTS=gimp`"
    # The engine stays in its own system: in the root, its Python is a script that steps back out.
    assert sys.prefix != sys.base_prefix, "run these tests from a virtual environment"
    python = CHROOT / Path(sys.executable).relative_to("/")
    python.parent.mkdir(parents=True, exist_ok=True)
    script = f'#!/bin/sh\nexec /usr/sbin/chroot /mnt {shlex.quote(sys.executable)} "$@"\n'
    if not python.exists() or python.read_text() != script:  # GIMP may be starting it at this moment
        python.write_text(script)
        python.chmod(0o755)
    root = shlex.quote(str(CHROOT))
    lines = [f"mount --rbind / {root}/mnt", f"mount -t proc proc {root}/proc", f"mount --rbind /dev {root}/dev"]
    for path in (ROOT / "tests", scratch):
        inside = root + shlex.quote(str(path))
        lines += [f"mkdir -p {inside}", f"mount --bind {shlex.quote(str(path))} {inside}"]
    return ["unshare", "-m", "sh", "-ec", "; ".join([*lines, f'exec chroot {root} "$@"']), "-", *command]


class Gimp:
    def __init__(self, scratch, *, window=False, alter=lambda plug_in: None):
        self.scratch, self.profile, self.calls = scratch, scratch / "profile", 0
        self.plug_in = self.profile / "plug-ins" / "texengine"
        installed = command_line("install", "gimp", "--dir", self.plug_in.parent)
        assert installed.returncode == 0, installed.stderr
        alter(self.plug_in)
        (self.profile / "gimprc").write_text(GIMPRC)
        # A virtual environment on PATH would take the place of GIMP's own Python.
        self.environment = os.environ | {"GIMP3_DIRECTORY": str(self.profile), "PATH": "/usr/sbin:/usr/bin:/sbin:/bin"}
        self.environment |= {"SCRATCH": str(scratch), "HOME": str(scratch), "NO_AT_BRIDGE": "1", "LANG": "C.UTF-8"}
        self.output, self.processes = (scratch / "gimp.log").open("w"), []
        program = ["gimp-console-3.0", "-i"]
        if window:
            with (scratch / "display").open("w") as number:
                self._start(["Xvfb", "-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp"], number)
            self.environment["DISPLAY"] = ":" + wait_for((scratch / "display").read_text, 30).strip()
            program = ["gimp-3.0", "-n", "-s"]
        code = f"exec(open({str(Path(__file__).with_name('inside_gimp.py'))!r}).read(), globals())"
        self._start([*program, "-d", "--batch-interpreter=python-fu-eval", "-b", code], self.output)
        self("None")

    def _start(self, command, stdout):
        options = {"env": self.environment, "stdout": stdout, "stderr": self.output, "start_new_session": True}
        self.processes.append(subprocess.Popen(beside_gimp(command, self.scratch), **options))

    def tool(self, *command):
        """Run xdotool or ImageMagick on GIMP's display."""
        command = beside_gimp([*map(str, command)], self.scratch)
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=60).stdout.strip()

    def begin(self, code):
        """Start `code`, and return a function that waits for the value of its last expression."""
        self.calls += 1
        (self.scratch / "next").write_text(code)
        (self.scratch / "next").rename(self.scratch / f"{self.calls}.py")
        answer = self.scratch / f"{self.calls}.json"

        def result():
            wait_for(lambda: answer.exists() or self.processes[-1].poll() is not None, 90)
            assert answer.exists(), (self.scratch / "gimp.log").read_text()
            outcome = json.loads(answer.read_text())
            assert "error" not in outcome, outcome["error"]
            return outcome["value"]

        return result

    def __call__(self, code):
        return self.begin(code)()

    def descendant(self, word):
        """The process that our GIMP started, directly or not, with `word` in its command. It may be an orphan."""
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error):
                if any(word in part for part in process.cmdline()) and process.environ().get("SCRATCH") == str(
                    self.scratch
                ):
                    return process
        return None

    def close(self):
        for process in reversed(self.processes):
            with contextlib.suppress(psutil.Error):
                for child in psutil.Process(process.pid).children(recursive=True):
                    child.kill()
            process.send_signal(signal.SIGTERM if process is not self.processes[-1] else signal.SIGKILL)
            process.wait()
        if script := self.descendant("python-eval.py"):  # it outlives a GIMP that a test has killed
            with contextlib.suppress(psutil.Error):
                script.kill()
        self.output.close()
