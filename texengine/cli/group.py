"""The commands under one name."""

import click

from .. import __version__
from . import commands, inpaint, select, setup


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="texengine")
def cli() -> None:
    """Fill part of a picture with matching texture, or grow a new texture from a scrap.

    \b
        texengine inpaint photo.jpg --mask mask.png -o out.png
        texengine inpaint photo.jpg --at 410,300 -o out.png
        texengine synthesize scrap.png --size 512x512 --tile -o out.png
    """


for command in (inpaint.inpaint_command, select.select_command, *commands.COMMANDS, *setup.COMMANDS):
    cli.add_command(command)
