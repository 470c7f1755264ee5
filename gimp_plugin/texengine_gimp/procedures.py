"""The entries of Filters > Texture, and the way from a call to its action."""

from __future__ import annotations

import contextlib
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gi.repository import Babl, Gegl, Gimp, GLib, GObject

from . import Refusal, actions, engine
from . import arguments as a

MENU = "<Image>/Filters/Texture"


@dataclass(frozen=True)
class Entry:
    label: str
    help: str
    action: Callable[..., Any]
    plain: tuple[a.Argument, ...]
    expert: tuple[a.Argument, ...]
    check: Callable[[Gimp.Image, Gimp.Layer], None] | None = None  # before the dialog is shown
    makes_image: bool = False


FILLING = (a.FILL_METHOD, *a.TUNING)
ENTRIES = {
    "texengine-fill-selection": Entry(
        "_Fill Selection...",
        "Replace the selection with texture from around it",
        actions.fill_selection,
        (a.QUALITY, a.SEED, a.SAMPLE, a.CHANNEL, a.EXEMPLAR, a.SAMPLE_MERGED, a.NEW_LAYER),
        FILLING,
        actions.require_selection,
    ),
    "texengine-fill-transparency": Entry(
        "Fill _Transparency...",
        "Fill the layer's transparent parts with texture from around them",
        actions.fill_transparency,
        (a.QUALITY, a.SEED),
        FILLING,
        actions.require_transparency,
    ),
    "texengine-synthesize": Entry(
        "_Synthesize from Selection...",
        "Make a new image of any size from the selected texture",
        actions.synthesize,
        (*a.SIZE, a.TILE, a.QUALITY, a.SEED),
        (a.SYNTHESIS_METHOD, a.START, a.PATCH_SIZE, *a.TUNING, a.VIT_WEIGHTS),
        makes_image=True,
    ),
    "texengine-make-seamless": Entry(
        "_Make Seamless...",
        "Refill the layer's edges so that it tiles",
        actions.make_seamless,
        (a.BAND, a.QUALITY, a.SEED),
        FILLING,
    ),
    "texengine-extend-canvas": Entry(
        "_Extend Canvas...",
        "Grow the canvas and continue the layer into the new space",
        actions.extend_canvas,
        (*a.MARGINS, a.QUALITY, a.SEED),
        FILLING,
        actions.require_movable,
    ),
    "texengine-transfer": Entry(
        "T_ransfer Texture...",
        "Repaint the layer in another layer's colours and texture",
        actions.transfer,
        (a.EXEMPLAR, a.STRENGTH, a.QUALITY, a.SEED),
        a.TUNING,
    ),
}


class Texengine(Gimp.PlugIn):
    def do_set_i18n(self, name: str) -> bool:
        return False

    def do_query_procedures(self) -> list[str]:
        return list(ENTRIES)

    def do_create_procedure(self, name: str) -> Gimp.Procedure:
        entry = ENTRIES[name]
        procedure = Gimp.ImageProcedure.new(self, name, Gimp.PDBProcType.PLUGIN, _run, entry)
        # Any image and any choice of layers: a message says more than a greyed-out entry.
        procedure.set_image_types("*")
        procedure.set_menu_label(entry.label)
        procedure.add_menu_path(MENU)
        procedure.set_documentation(entry.help, entry.help + ".", None)
        procedure.set_attribution("The texengine developers", "The texengine developers", "2026")
        for argument in (*entry.plain, *entry.expert):
            argument.add_to(procedure)
        if entry.makes_image:
            procedure.add_image_return_value("image", "Image", "The new texture.", False, GObject.ParamFlags.READWRITE)
        return procedure


def _run(
    procedure: Gimp.Procedure,
    mode: Gimp.RunMode,
    image: Gimp.Image,
    drawables: list[Gimp.Drawable],
    config: Gimp.ProcedureConfig,
    entry: Entry,
) -> Gimp.ValueArray:
    Babl.init()
    Gegl.init(None)
    _log(f"{procedure.get_name()} in GIMP {Gimp.version()}\n", "w")
    try:
        layer = actions.chosen_layer(image, drawables, changed=False)
        if entry.check:
            entry.check(image, layer)
        if mode == Gimp.RunMode.INTERACTIVE or (mode == Gimp.RunMode.WITH_LAST_VALS and _lacks_source(entry, config)):
            from .dialog import ask

            if not ask(procedure, config, entry.plain, entry.expert):
                return procedure.new_return_values(Gimp.PDBStatusType.CANCEL, GLib.Error())
        values = _values(entry, config, scripted=mode == Gimp.RunMode.NONINTERACTIVE)
        actions.chosen_layer(image, drawables, changed=not (entry.makes_image or values.get("new_layer")))
        result = entry.action(image, layer, **values)
    except Exception as error:
        _log(traceback.format_exc(), "a")
        reason = str(error) if isinstance(error, Refusal) else f"The plug-in failed: {error!r}. Please report it."
        message = f"{reason}\n\nThe log is {engine.log_path()}"
        return procedure.new_return_values(Gimp.PDBStatusType.EXECUTION_ERROR, GLib.Error(message))
    returned = procedure.new_return_values(Gimp.PDBStatusType.SUCCESS, GLib.Error())
    if entry.makes_image:
        returned.remove(1)
        returned.insert(1, GObject.Value(Gimp.Image, result))
        if mode != Gimp.RunMode.NONINTERACTIVE:
            Gimp.Display.new(result)
    Gimp.displays_flush()
    return returned


def _lacks_source(entry: Entry, config: Gimp.ProcedureConfig) -> bool:
    """The layer or channel of the last run may be gone, and must then be asked for again."""
    source = config.get_property("sample") if a.SAMPLE in entry.plain else "exemplar" * (a.EXEMPLAR in entry.plain)
    return source in ("exemplar", "channel") and config.get_property(source) is None


def _values(entry: Entry, config: Gimp.ProcedureConfig, *, scripted: bool) -> dict[str, Any]:
    values = {}
    for argument in (*entry.plain, *entry.expert):
        value = config.get_property(argument.name)
        values[argument.name.replace("-", "_")] = None if value == argument.automatic else value
    if scripted and values.get("sample") == "around":  # a script that gives a source means it to be used
        values["sample"] = next((name for name in ("exemplar", "channel") if values[name]), "around")
    return values


def _log(text: str, mode: str) -> None:
    with contextlib.suppress(OSError), engine.log_path().open(mode, encoding="utf-8") as log:
        log.write(text)
