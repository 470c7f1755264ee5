"""The `texengine` command."""

import gc
import sys

import click
from PIL import Image

from .. import __version__
from ..errors import explain
from . import commands, setup

INTERRUPTED = 130


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="texengine")
def cli() -> None:
    """Fill part of a picture with matching texture, or grow a new texture from a scrap.

    \b
        texengine inpaint photo.jpg --mask mask.png -o out.png
        texengine synthesize scrap.png --size 512x512 --tile -o out.png
    """


for command in (*commands.COMMANDS, *setup.COMMANDS):
    cli.add_command(command)


def main() -> None:
    Image.MAX_IMAGE_PIXELS = None  # the engine applies its own, higher limit
    gc.set_threshold(200_000)  # importing torch makes many objects and no garbage
    try:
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
    gc.freeze()  # spares a last collection of those objects
    sys.exit(status)
