"""The dialog: a few controls, and the rest folded away."""

from __future__ import annotations

from collections.abc import Sequence

import gi

gi.require_versions({"GimpUi": "3.0", "Gtk": "3.0"})

from gi.repository import Gimp, GimpUi, Gtk  # noqa: E402

from .arguments import Argument  # noqa: E402


def ask(
    procedure: Gimp.Procedure, config: Gimp.ProcedureConfig, plain: Sequence[Argument], expert: Sequence[Argument]
) -> bool:
    """Let the user edit `config`. False if they cancel."""
    GimpUi.init("texengine")
    dialog = GimpUi.ProcedureDialog.new(procedure, config, procedure.get_menu_label().replace("_", "").rstrip("."))
    names = [argument.name for argument in plain]
    if "strength" in names:
        dialog.get_spin_scale("strength", 1.0)
    dialog.fill_box("expert-box", [argument.name for argument in expert])
    dialog.get_label("expert-title", "Expert", False, False)
    dialog.fill_expander("expert", "expert-title", False, "expert-box")
    dialog.fill([*names, "expert"])
    if "sample" in names:
        choosers = {name: dialog.get_widget(name, Gtk.Widget.__gtype__) for name in ("channel", "exemplar")}

        def show_chooser(*_: object) -> None:
            for name, chooser in choosers.items():
                chooser.set_visible(config.get_property("sample") == name)

        config.connect("notify::sample", show_chooser)
        show_chooser()
    accepted = dialog.run()
    dialog.destroy()
    return accepted
