"""Registering the menu's entries with GIMP, and running one when GIMP calls it."""

from __future__ import annotations

import contextlib
import traceback

from gi.repository import Babl, Gegl, Gimp, GLib, GObject

from . import Refusal, checks, last_run, log
from .arguments import EXEMPLAR, SAMPLE
from .menu import ENTRIES, MenuEntry
from .session import Session
from .target import Target

MENU = "<Image>/Filters/Texture"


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
        procedure.set_sensitivity_mask(Gimp.ProcedureSensitivityMask.DRAWABLE | Gimp.ProcedureSensitivityMask.DRAWABLES)
        procedure.set_menu_label(entry.label)
        procedure.add_menu_path(MENU)
        procedure.set_documentation(entry.help, entry.help + ".", None)
        procedure.set_attribution("The texengine developers", "The texengine developers", "2026")
        for argument in entry.arguments:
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
    entry: MenuEntry,
) -> Gimp.ValueArray:
    Babl.init()
    Gegl.init(None)
    log.write(f"{procedure.get_name()} in GIMP {Gimp.version()}", afresh=True)
    try:
        if mode != Gimp.RunMode.NONINTERACTIVE:
            if not entry.points:
                repeating = mode == Gimp.RunMode.WITH_LAST_VALS
                last_run.recall(procedure.get_name(), entry, config, image, repeating=repeating)
            drawables = _resolve_active_channel(entry, config, image, drawables)
        layer, *maps = checks.chosen_layers(
            drawables[:1] if entry.points == "select" else drawables, several=entry.takes_maps
        )
        with contextlib.closing(Target(image, layer, maps)) as target:
            accepted, result = (_point if entry.points else _filter)(procedure, mode, config, entry, target)
        if not accepted:
            return procedure.new_return_values(Gimp.PDBStatusType.CANCEL, GLib.Error())
        if mode != Gimp.RunMode.NONINTERACTIVE:
            last_run.remember(procedure.get_name(), entry, config)
    except Exception as error:
        log.write(traceback.format_exc())
        reason = str(error) if isinstance(error, Refusal) else f"The plug-in failed: {error!r}. Please report it."
        message = f"{reason}\n\nThe log is {log.path()}"
        return procedure.new_return_values(Gimp.PDBStatusType.EXECUTION_ERROR, GLib.Error(message))
    returned = procedure.new_return_values(Gimp.PDBStatusType.SUCCESS, GLib.Error())
    if entry.makes_image:
        returned.remove(1)
        returned.insert(1, GObject.Value(Gimp.Image, result))
        if mode != Gimp.RunMode.NONINTERACTIVE:
            Gimp.Display.new(result)
    Gimp.displays_flush()
    return returned


def _point(
    procedure: Gimp.Procedure, mode: Gimp.RunMode, config: Gimp.ProcedureConfig, entry: MenuEntry, target: Target
) -> tuple[bool, None]:
    if mode == Gimp.RunMode.NONINTERACTIVE:
        raise Refusal("Things are pointed at in a window. A script can select an area, and call Fill Selection.")
    from .pointing import run_window

    return run_window(procedure, config, entry, target), None


def _filter(
    procedure: Gimp.Procedure, mode: Gimp.RunMode, config: Gimp.ProcedureConfig, entry: MenuEntry, target: Target
) -> tuple[bool, Gimp.Image | None]:
    """Whether anything was done, and any new image."""
    with contextlib.closing(Session(entry, target)) as session:
        session.check()
        if _needs_dialog(mode, entry, config):
            from .dialog import run_dialog

            if not run_dialog(procedure, config, session):
                return session.has_applied, None
        if session.has_applied and Gimp.Selection.is_empty(target.image):
            return True, None
        values = entry.values(config)
        if mode == Gimp.RunMode.NONINTERACTIVE and values.get("sample") == "around":
            # A script that gives a source means it to be used.
            values["sample"] = next((name for name in ("exemplar", "channel") if values[name]), "around")
        return True, session.apply(values)


def _resolve_active_channel(
    entry: MenuEntry, config: Gimp.ProcedureConfig, image: Gimp.Image, drawables: list[Gimp.Drawable]
) -> list[Gimp.Drawable]:
    """A mask stands for its layer. Select > Save to Channel leaves its channel active, which is taken as the sample."""
    drawables = [Gimp.Layer.from_mask(each) if each.is_layer_mask() else each for each in drawables]
    if not drawables or not all(each.is_channel() for each in drawables):
        return drawables
    if SAMPLE in entry.arguments:
        config.set_property("sample", "channel")
        config.set_property("channel", drawables[0])
    return checks.layer_in_view(image)


def _needs_dialog(mode: Gimp.RunMode, entry: MenuEntry, config: Gimp.ProcedureConfig) -> bool:
    if mode != Gimp.RunMode.WITH_LAST_VALS:
        return bool(mode == Gimp.RunMode.INTERACTIVE)
    # The layer or channel of the last run may be gone, and must then be asked for again.
    if SAMPLE in entry.arguments:
        source = config.get_property("sample")
        return source in ("exemplar", "channel") and config.get_property(source) is None
    return EXEMPLAR in entry.arguments and config.get_property("exemplar") is None
