"""Running a tab's task: from a press of its button, through the previews, to a result that can be downloaded."""

import importlib
import re
import string
import traceback
from dataclasses import dataclass
from functools import partial
from typing import Any

from PIL import Image

from ..errors import collected_notes, explain
from ..imaging import Array
from ..picture.picture import Picture
from .document import Document
from .download import save_download
from .job import Job, Stopped
from .layout import Arguments, Layout, Pair
from .screen import for_screen
from .state import Result
from .strokes import Painting
from .undo import RemovalMasks
from .visitors import Visitor


@dataclass
class Run:
    """One press of a tab's button."""

    visitor: Visitor
    job: Job
    document: Document  # the picture that it works on
    arguments: Arguments
    painting: Painting
    vary: bool  # the button was Another variation
    masks: RemovalMasks | None = None


class Panel(Layout):
    """A tab. Subclasses override the attributes, and the hooks that come first."""

    attached_slots: tuple[str, ...] = ()  # the slots that are emptied when the main picture is closed or replaced
    script: str | None = None  # JavaScript that replaces a run's first input with the editor's strokes

    def connect_own_events(self) -> None:
        """Connect the events that only this tab has. Those of events.py are connected already."""

    def admit(self, run: Run) -> None:
        """Check the run as its button is pressed. It takes the place of any that is under way."""
        run.visitor.tab(self.key).stop()

    def prepare(self, run: Run) -> None:
        """Complete the task's arguments, when its turn has come."""

    def comparison_pair(self, before: Image.Image, after: Image.Image, arguments: Arguments) -> Pair:
        """The two pictures for the slider, at one size and scale."""
        return before, after

    def keep_result(self, run: Run, result: Picture, screen: Image.Image) -> None:
        """Store the result, in a tab that goes on from it."""

    def after_change(self, name: str, visitor: Visitor, old_one_is_gone: bool) -> None:
        """Of a slot. What belonged to its old picture is closed, and a result that needed it is cleared."""
        if old_one_is_gone:
            for attached in self._belonging_to(name, visitor):
                self.slots[attached].put(visitor, None)
        if any(each.name == name and each.required for each in self.declared_inputs):
            self.reset(visitor)
        visitor.tab(self.key).changed()

    def reset(self, visitor: Visitor) -> None:
        """Stop the jobs on an earlier picture, and clear their result."""
        with visitor.lock:
            tab = visitor.tab(self.key)
            tab.stop()
            tab.result = None
            tab.say("")

    def submit(self, visitor: Visitor, painting: str, values: list[Any], vary: bool) -> None:
        """Queue the task with the controls' `values`."""
        tab, job = visitor.tab(self.key), Job(visitor.tab(self.key).changed, lambda: visitor.has_left)
        with visitor.lock:
            try:
                arguments = self.read_arguments(visitor, values)
                self.admit(
                    run := Run(visitor, job, visitor.slots[self.main.key], arguments, Painting.parse(painting), vary)
                )
                job.start(partial(self._work, run))
                tab.jobs.append(job)
                tab.say("")
            except Exception as error:
                tab.status = tab.notice = _as_status(error)
                tab.changed()

    def present(self, visitor: Visitor, pair: Pair, maps: dict[str, Picture]) -> Result:
        """Show a result at once. Its download follows by `save`."""
        tab = visitor.tab(self.key)
        tab.result = Result(self._publish(visitor, "result", pair), maps)
        tab.say("Saving…")
        return tab.result

    def save(self, visitor: Visitor, result: Result, files: list[tuple[str, Picture]], status: str) -> None:
        tab = visitor.tab(self.key)
        result.download, remarks = save_download(visitor, self.key, files)
        if tab.result is result:  # or the visitor has gone on to another picture, or another step
            tab.say(" ".join([status, *map(escape_markdown, remarks)]))

    def _work(self, run: Run) -> None:
        tab = run.visitor.tab(self.key)
        try:
            self._make_result(run)
        except Exception as error:
            with run.visitor.lock:
                if run.job in tab.jobs:
                    tab.jobs.remove(run.job)
                elif isinstance(error, Stopped):
                    return  # whoever stopped it has said so
                tab.say("Stopped." if isinstance(error, Stopped) else _as_status(error))

    def _make_result(self, run: Run) -> None:
        visitor, tab = run.visitor, run.visitor.tab(self.key)
        with visitor.lock:
            if run.job not in tab.jobs:
                raise Stopped
            run.document = visitor.slots[self.main.key]  # as the jobs before this one have left it
            before = Image.open(run.document.screen_copy).copy()

        def publish_preview(preview: Array) -> tuple[str, str]:
            pair = self.comparison_pair(before, for_screen(Picture(preview)), run.arguments)
            return self._publish(visitor, "preview", pair)

        run.job.publish_preview = publish_preview
        notes: list[str] = []
        with collected_notes(notes):
            self.prepare(run)
            task = getattr(importlib.import_module("..", __package__), self.task.name)
            returned = task(**run.arguments, progress=run.job.report)
        picture, maps = returned if "maps" in run.arguments else (returned, {})
        after = for_screen(picture)
        with visitor.lock:
            if run.job not in tab.jobs:
                raise Stopped
            self.keep_result(run, picture, after)
            pair = self.comparison_pair(before, after, run.arguments)
            result = self.present(visitor, pair, run.arguments.get("maps", {}))
            tab.jobs.remove(run.job)
            tab.changed()
        height, width = picture.shape
        done = " ".join([f"Done: {width}×{height} pixels.", *map(escape_markdown, notes)])
        self.save(visitor, result, [(run.document.name, picture), *maps.items()], done)

    def _publish(self, visitor: Visitor, purpose: str, pair: Pair) -> tuple[str, str]:
        before, after = (str(visitor.publish(f"{self.key}-{purpose}-{side}", pair[side])) for side in (0, 1))
        return before, after

    def _belonging_to(self, name: str, visitor: Visitor) -> list[str]:
        """A sample mask is of the texture, if there is one."""
        is_main, exemplar = self.slots[name] is self.main, self.slots.get("exemplar")
        has_sample = name == "exemplar" or (is_main and not (exemplar and exemplar.key in visitor.slots))
        return [*self.attached_slots * is_main, *["sample"] * (has_sample and "sample" in self.slots)]


def _as_status(error: Exception) -> str:
    if (message := explain(error)) is None:
        traceback.print_exception(error)
    return f"⚠️ **{escape_markdown(message or 'That failed, by a fault of the demo. Please report it.')}**"


def escape_markdown(message: str) -> str:
    """Markdown that shows the message as it is. It may hold a file's name, which the visitor chose."""
    return re.sub(f"[{re.escape(string.punctuation)}]", lambda mark: f"&#{ord(mark[0])};", " ".join(message.split()))
