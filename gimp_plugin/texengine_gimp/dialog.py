"""The dialog: the preview, a few controls beside it, and the rest in an expander."""

from __future__ import annotations

from collections.abc import Sequence

from gi.repository import Gimp, GimpUi, Gtk

from .arguments import Argument
from .layers import all_layers
from .preview import Preview
from .session import Session
from .target import Target


def run_dialog(procedure: Gimp.Procedure, config: Gimp.ProcedureConfig, session: Session) -> bool:
    """Let the user edit `config`. False if they cancel."""
    dialog = new_dialog(procedure, config)
    controls = _build_controls(dialog, config, session)
    preview = Preview(config, session)
    fill_side_by_side(dialog, preview.widget, controls, 300)
    accepted = dialog.run()
    preview.close()
    close_dialog(dialog)
    return accepted


def new_dialog(procedure: Gimp.Procedure, config: Gimp.ProcedureConfig) -> GimpUi.ProcedureDialog:
    GimpUi.init("texengine")
    return GimpUi.ProcedureDialog.new(procedure, config, procedure.get_menu_label().replace("_", "").rstrip("."))


def fill_side_by_side(dialog: GimpUi.ProcedureDialog, picture: Gtk.Widget, controls: Gtk.Box, width: int) -> None:
    """The picture takes all the room that the box called "controls" leaves."""
    row = dialog.fill_box("row", ["controls"])
    row.set_orientation(Gtk.Orientation.HORIZONTAL)
    row.set_spacing(12)
    row.pack_start(picture, True, True, 0)
    row.reorder_child(picture, 0)
    controls.set_size_request(width, -1)
    row.set_child_packing(controls, False, False, 0, Gtk.PackType.START)
    controls.set_hexpand(False)
    dialog.fill(["row"])


def close_dialog(dialog: GimpUi.ProcedureDialog) -> None:
    dialog.destroy()
    while Gtk.events_pending():  # closes the window now, before any wait for the result
        Gtk.main_iteration()


def add_expander(dialog: GimpUi.ProcedureDialog, arguments: Sequence[Argument]) -> None:
    """Of the experts' settings. The dialog then knows it as "expert"."""
    dialog.fill_box("expert-box", [argument.name for argument in arguments if argument.expert])
    dialog.get_label("expert-title", "E_xpert", False, True)
    dialog.fill_expander("expert", "expert-title", False, "expert-box").set_resize_toplevel(False)  # there is room


def _build_controls(dialog: GimpUi.ProcedureDialog, config: Gimp.ProcedureConfig, session: Session) -> Gtk.Box:
    arguments = session.entry.arguments
    for argument in arguments:
        if argument.kind == "double":
            dialog.get_spin_scale(argument.name, 1.0)
    add_expander(dialog, arguments)
    names = [argument.name for argument in arguments if not (argument.expert or argument.overlay)]
    controls = dialog.fill_box("controls", [*names, "expert"])
    for argument in arguments:
        if argument.overlay:
            chooser = _overlay_chooser(argument, config, session.target)
            controls.pack_start(chooser, False, False, 0)
            controls.reorder_child(chooser, len(names))
    if "grow" in names:
        switch = _fringe_switch(config)
        controls.pack_start(switch, False, False, 0)
        controls.reorder_child(switch, names.index("grow") + 1)
    if "sample" in names:
        choosers = {name: dialog.get_widget(name, Gtk.Widget.__gtype__) for name in ("channel", "exemplar")}

        def show_chooser(*_: object) -> None:
            for name, chooser in choosers.items():
                chooser.set_visible(config.get_property("sample") == name)

        config.connect("notify::sample", show_chooser)
        show_chooser()
    return controls


def _fringe_switch(config: Gimp.ProcedureConfig) -> Gtk.CheckButton:
    """A check box for a growth of -1, which is how scripts and presets ask for automatic growth."""
    help = "Grow over what Fuzzy Select or Select by Color leaves of the thing's edge, and no further."
    switch = Gtk.CheckButton(label="Ta_ke the fringe too", use_underline=True, tooltip_text=help, visible=True)

    def update_widget(*_: object) -> None:
        switch.set_active(config.get_property("grow") < 0)

    def update_config(_: Gtk.CheckButton) -> None:
        if switch.get_active() != (config.get_property("grow") < 0):
            config.set_property("grow", -1 if switch.get_active() else 0)

    config.connect("notify::grow", update_widget)
    switch.connect("toggled", update_config)
    update_widget()
    return switch


def _overlay_chooser(argument: Argument, config: Gimp.ProcedureConfig, target: Target) -> Gtk.Box:
    """A list of this image's layers. GIMP's own chooser offers every image's layers, and no way back to none."""
    layers = [None, *(layer for layer in all_layers(target.image.get_layers()) if layer != target.layer)]
    combo = Gtk.ComboBoxText(tooltip_text=argument.help)
    for layer in layers:
        combo.append_text(layer.get_name() if layer else "None")
    combo.get_cells()[0].set_properties(ellipsize="end", max_width_chars=20)

    def update_widget(*_: object) -> None:
        chosen = config.get_property(argument.name)
        combo.set_active(layers.index(chosen) if chosen in layers else 0)

    combo.connect("changed", lambda _: config.set_property(argument.name, layers[combo.get_active()]))
    config.connect(f"notify::{argument.name}", update_widget)
    update_widget()
    row = Gtk.Box(spacing=6)
    row.pack_start(Gtk.Label(label=argument.label, use_underline=True, mnemonic_widget=combo), False, False, 0)
    row.pack_start(combo, True, True, 0)
    row.show_all()
    return row
