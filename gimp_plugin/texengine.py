#!/usr/bin/env python3
"""Filters > Texture. `texengine install gimp` puts this in a profile, with the files that it needs beside it."""

import sys

import gi

gi.require_versions({"Babl": "0.1", "Gegl": "0.4", "Gimp": "3.0"})
gi.require_versions({"Gdk": "3.0", "GdkPixbuf": "2.0", "GimpUi": "3.0", "Gtk": "3.0"})  # loaded only for a dialog

from gi.repository import Gimp  # noqa: E402
from texengine_gimp.procedures import Texengine  # noqa: E402

Gimp.main(Texengine.__gtype__, sys.argv)
