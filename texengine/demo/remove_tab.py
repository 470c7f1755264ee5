"""The Remove tab: an editor that fills the window, in which each result takes the picture's place."""

import gradio as gr
import numpy as np
from PIL import Image

from ..declarations import INPAINT
from ..errors import TexengineError
from ..masks.reading import Selection, read_avoid_mask
from ..picture.picture import Picture
from ..progress import Reporter
from .document import Document
from .editor import Editor
from .job import Stopped
from .panel import Panel, Run
from .screen import for_screen
from .slot import QUIET
from .strokes import Painting
from .undo import RemovalMasks
from .visitors import Visitor, visitor_of

MASK, AVOID = "remove-mask", "remove-avoid"  # the keys of those slots


class Remove(Panel):
    task, key, title, verb = INPAINT, "remove", "Remove", "Remove"
    hint = initial_status = "Click the thing to remove, drag a box around it, or paint over it. Then press Remove."
    examples = {f"a {name}": {"image": f"{name}.jpg", "mask": f"{name}-mask.png"} for name in ("wall", "summit")}
    attached_slots = ("mask", "avoid", "guide")
    script = "(_, ...values) => [window.texengineStrokes(), ...values]"

    def connect_own_events(self) -> None:
        for button, step in ((self.undo_button, self._undo), (self.redo_button, self._redo)):
            button.click(step, concurrency_id="history", **QUIET)
        self.editor.component.retry(self._reopen, concurrency_id="history", **QUIET)
        self.editor.component.delete(self._close_masks, **QUIET)

    def lay_out(self) -> None:
        self.slots["image"] = self.editor = Editor("remove-image", "Picture", {"remove": MASK, "avoid": AVOID})
        with gr.Column(elem_id="remove-actions"):  # the editor leaves room for this in the window
            with gr.Row():
                self.add_buttons(size="md")
                self.undo_button = gr.Button("Undo removal", size="md", min_width=140, elem_id="remove-undo")
                self.redo_button = gr.Button("Redo removal", size="md", min_width=140, elem_id="remove-redo")
                self.add_download(size="md", min_width=120)
            with gr.Row():
                with gr.Column(min_width=300):
                    self.add_status()
                self.add_examples(scale=0, min_width=150)
        with gr.Row():
            with gr.Column():
                self.add_settings()
            with gr.Column():
                self.add_slider()

    def admit(self, run: Run) -> None:
        """A removal waits for those before it, and then takes the marks that they have not."""
        if run.painting.picture != run.document.identity:  # the page has yet to show an example that was just opened
            run.painting = Painting()
        jobs = run.visitor.tab(self.key).jobs
        pending = run.painting.without(run.document.used_strokes.union(*(job.strokes for job in jobs)))
        if jobs and not run.vary and not pending.marking_ids:
            raise TexengineError("That is being removed already; mark the next thing, or press Stop.")
        if not (run.vary and (jobs or run.document.history)):
            run.job.strokes = pending.ids
        if jobs:
            run.arguments.pop("mask", None)  # the first of them uses an uploaded one up

    def prepare(self, run: Run) -> None:
        arguments, outliner, reporter = run.arguments, run.visitor.outliner, Reporter(run.job.report)
        if run.vary:
            self._redo_what_is_varied(run)
        document = run.document
        if run.vary and document.history:
            run.masks, arguments["image"] = document.history[-1].masks, document.before_last_removal()
        else:
            pending = run.painting.without(document.used_strokes)
            marked, failures = outliner.mask_of(document, pending, "remove", reporter)
            painted = marked if marked.any() else None
            if failures and painted is None:
                raise TexengineError(next(iter(failures.values())))
            run.masks = RemovalMasks.of(pending.ids, arguments.get("mask"), painted)
            arguments["image"] = document.picture
        arguments["mask"] = run.masks.for_picture(document.picture) or None
        if not (arguments["mask"] or arguments["mask_colour"]):
            raise TexengineError("Nothing is marked yet; click the thing to remove, or paint over it.")
        if (avoided := outliner.mask_of(document, run.painting, "avoid", reporter)[0]).any():
            if "avoid" in arguments:
                avoided |= read_avoid_mask(arguments["avoid"], document.picture)
            arguments["avoid"] = Selection(avoided * np.uint8(255))
        if arguments["avoid_things"]:
            arguments["avoid_things"] = outliner.earlier_look(document) or True

    def _redo_what_is_varied(self, run: Run) -> None:
        """After Undo, Another variation means the removal that was undone. Its earlier variations are kept."""
        has_redone = False
        while run.document.undone:
            redone, masks = run.document.redo(), run.document.undone[-1].masks
            is_uploaded_still = masks.uploaded is not None and masks.uploaded is run.arguments.get("mask")
            is_marked_still = is_uploaded_still or masks.strokes & run.painting.marking_ids
            if not (redone.is_varied or (is_marked_still and not has_redone)):
                return
            run.document, has_redone = redone, True

    def keep_result(self, run: Run, result: Picture, screen: Image.Image) -> None:
        assert run.masks
        open_now = run.visitor.slots.get(self.main.key)
        if open_now is None or open_now.identity != run.document.identity:
            raise Stopped
        run.visitor.store(self.main.key, run.document.with_removal(result, run.masks), screen)
        _close_used_mask(run.visitor, run.masks)

    def _undo(self, request: gr.Request) -> None:
        with (visitor := visitor_of(request)).lock:
            document, tab = visitor.slots.get(self.main.key), visitor.tab(self.key)
            if tab.jobs:  # the latest removal is one that is under way
                tab.jobs.pop().stop()
                return tab.say("Stopped.")
            if document is None and visitor.closed:
                document, status = self.editor.reopen(visitor), "Reopened."
            elif document and document.history:
                status = "Undone: this is the earlier variation." if document.is_varied else "Undone."
                if (
                    (mask := document.history[-1].masks.uploaded)
                    and not document.is_varied
                    and MASK not in visitor.slots
                ):
                    visitor.store(MASK, Document(mask, "mask"))
                visitor.store(self.main.key, document := document.undo())
            else:
                return tab.say("There is nothing to undo.")
        self._present_step(visitor, document, status)

    def _redo(self, request: gr.Request) -> None:
        with (visitor := visitor_of(request)).lock:
            document, tab = visitor.slots.get(self.main.key), visitor.tab(self.key)
            if not (document and document.undone):
                return tab.say("There is nothing to redo.")
            tab.stop()
            _close_used_mask(visitor, document.undone[-1].masks)
            visitor.store(self.main.key, document := document.redo())
        self._present_step(visitor, document, "Redone.")

    def _reopen(self, request: gr.Request) -> None:
        with (visitor := visitor_of(request)).lock:
            if not visitor.closed:
                return
            document = self.editor.reopen(visitor)
            self.after_change("image", visitor, True)
        self._present_step(visitor, document, "Reopened.")

    def _present_step(self, visitor: Visitor, document: Document, status: str) -> None:
        after = Image.open(document.screen_copy).copy()
        before = for_screen(document.before_last_removal()) if document.history else after
        self.save(visitor, self.present(visitor, (before, after), {}), [(document.name, document.picture)], status)

    def _close_masks(self, request: gr.Request) -> None:
        visitor = visitor_of(request)
        for name in ("mask", "avoid"):
            self.slots[name].put(visitor, None)
        visitor.tab(self.key).changed()


def _close_used_mask(visitor: Visitor, masks: RemovalMasks) -> None:
    """Close the uploaded mask that a removal used. One that was uploaded since is for the next removal, and stays."""
    if (mask := visitor.slots.get(MASK)) and mask.picture is masks.uploaded:
        visitor.store(MASK, None)
