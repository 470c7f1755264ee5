"""Runs in GIMP's Python. Evaluates the numbered files that appear in the scratch folder, with these helpers at hand."""

import ast
import itertools
import json
import os
import time
import traceback
from pathlib import Path

import gi

gi.require_versions({"Babl": "0.1", "Gegl": "0.4", "Gimp": "3.0"})

from gi.repository import Babl, Gegl, Gimp, Gio  # noqa: E402

SCRATCH = Path(os.environ["SCRATCH"])
Babl.init()
Gegl.init(None)


def load(name, precision=None, grey=False, alpha=False, wide=False):
    image = Gimp.file_load(Gimp.RunMode.NONINTERACTIVE, Gio.File.new_for_path(str(SCRATCH / name)))
    if grey:
        image.convert_grayscale()
    if wide:
        image.set_color_profile(Gimp.ColorProfile.new_rgb_adobe())
    if precision and getattr(Gimp.Precision, precision) != image.get_precision():
        image.convert_precision(getattr(Gimp.Precision, precision))
    layer = image.get_layers()[0]
    if alpha:
        layer.add_alpha()
    return image, layer


def select(image, left, top, width, height, feather=0, shape="rectangle"):
    getattr(image, f"select_{shape}")(Gimp.ChannelOps.REPLACE, left, top, width, height)
    if feather:
        Gimp.Selection.feather(image, feather)


def darken(layer):
    """A live filter that darkens it much. GIMP 3.0.4 crashes if a script adds one of its own, such as Curves."""
    exposure = Gimp.DrawableFilter.new(layer, "gegl:exposure", "Exposure")
    exposure.get_config().set_property("exposure", -2.0)
    exposure.update()
    layer.append_filter(exposure)


def add_plain(image, colour, position, mode="NORMAL"):
    size, mode = (image.get_width(), image.get_height()), getattr(Gimp.LayerMode, mode)
    plain = Gimp.Layer.new(image, colour, *size, Gimp.ImageType.RGB_IMAGE, 100, mode)
    image.insert_layer(plain, None, position)
    buffer = plain.get_buffer()
    buffer.set_color(buffer.get_extent(), Gegl.Color.new(colour))
    buffer.flush()
    plain.update(0, 0, *size)
    return plain


def add_soft_mask(layer):
    layer.add_mask(mask := layer.create_mask(Gimp.AddMaskType.WHITE))
    buffer, width, height = mask.get_buffer(), mask.get_width(), mask.get_height()
    buffer.set(buffer.get_extent(), "Y u8", bytes(255 * x // width for x in range(width)) * height)
    buffer.flush()
    mask.update(0, 0, width, height)
    return mask


def put_in_group(layer):
    image = layer.get_image()
    image.insert_layer(group := Gimp.GroupLayer.new(image, "Group"), None, 0)
    image.reorder_item(layer, group, 0)
    return group


def dump(drawable, encoding=None):
    """Saves the pixels, in the drawable's own format by default, and says how to read them."""
    form = drawable.get_format()
    if encoding:
        form = Babl.format_with_space(encoding, Babl.format_get_space(form))
    whole = Gegl.Rectangle.new(0, 0, drawable.get_width(), drawable.get_height())
    (SCRATCH / "pixels").write_bytes(drawable.get_buffer().get(whole, 1.0, Babl.get_name(form), Gegl.AbyssPolicy.NONE))
    return whole.height, whole.width, Babl.format_get_encoding(form).split()[1]


def call(name, image, drawables, mode="NONINTERACTIVE", **arguments):
    """None, the error's message, or "cancelled". A returned image is left in `made`."""
    procedure = Gimp.get_pdb().lookup_procedure(f"texengine-{name}")
    config = procedure.create_config()
    config.set_property("run-mode", getattr(Gimp.RunMode, mode))
    config.set_property("image", image)
    config.set_core_object_array("drawables", drawables if isinstance(drawables, list) else [drawables])
    for key, value in arguments.items():
        config.set_property(key.replace("_", "-"), value)
    result = procedure.run(config)
    if result.index(0) == Gimp.PDBStatusType.SUCCESS:
        globals()["made"] = result.index(1) if result.length() > 1 else None
        return None
    return "cancelled" if result.index(0) == Gimp.PDBStatusType.CANCEL else Gimp.get_pdb().get_last_error()


for number in itertools.count(1):
    while not (SCRATCH / f"{number}.py").exists():
        time.sleep(0.01)
    try:
        *statements, last = ast.parse((SCRATCH / f"{number}.py").read_text()).body
        if not isinstance(last, ast.Expr):
            statements, last = [*statements, last], ast.parse("None").body[0]
        exec(compile(ast.Module(statements, []), "sent", "exec"), globals())
        outcome = {"value": eval(compile(ast.Expression(last.value), "sent", "eval"), globals())}
    except Exception:
        outcome = {"error": traceback.format_exc()}
    (SCRATCH / "answer").write_text(json.dumps(outcome, default=str))
    (SCRATCH / "answer").rename(SCRATCH / f"{number}.json")
