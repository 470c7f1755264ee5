"""The `texengine` command.

group     the commands under one name
commands  a command for each task but the next two
inpaint   that command, and the masks of each image
select    that command
flags     those commands' flags, made from the engine's declarations
batch     the loop over input files
frames    the loop over a file's frames or pages
folders   a folder's images, and the mask of each
outputs   naming and saving the results
repeats   the picture of a result repeated 3x3
messages  notes, warnings and the progress bar
setup     the commands install, doctor and demo
"""

import gc
import sys

import click
from PIL import Image

from ..errors import explain
from ..parallel.pool import POOL, usable_cores
from ..parallel.process import tune_process

INTERRUPTED = 130  # the shell's exit status for Ctrl+C


def main() -> None:
    Image.MAX_IMAGE_PIXELS = None  # the engine applies its own, higher limit
    try:
        _start_a_helper_early(sys.argv[1:])
        tune_process()
        from .group import cli

        status = cli(prog_name="texengine", standalone_mode=False)
    except click.Abort:
        click.echo("Stopped.", err=True)
        status = INTERRUPTED
    except click.ClickException as error:
        error.show()
        status = error.exit_code
    except Exception as error:
        if (message := explain(error)) is None:
            raise
        click.echo(f"Error: {message}", err=True)
        status = 1
    gc.freeze()  # skips a last, long collection at exit
    sys.exit(status)


def _start_a_helper_early(words: list[str]) -> None:
    """A helper's imports take as long as a small fill, so it does them beside ours, before the flags can be parsed."""
    if words[:1] == ["inpaint"] and not any(word.startswith(("--cores", "--help")) for word in words):
        POOL.start_helpers(min(2, usable_cores()))
