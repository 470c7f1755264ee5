"""What one tab shows to one visitor. The server holds it, so a page that reloads or reconnects shows the same."""

import time
from dataclasses import dataclass, field
from pathlib import Path

from ..picture.picture import Picture
from .job import Job


def next_revision(after: int = 0) -> int:
    """It is the time in microseconds, so that it goes on rising if the server is started again."""
    return max(after + 1, time.time_ns() // 1000)


@dataclass
class Result:
    pair: tuple[str, str]  # the files of its before and after
    maps: dict[str, Picture]  # the other maps that it was made with
    download: Path | None = None  # once it has been saved


@dataclass
class TabState:
    status: str = ""  # as Markdown
    notice: str = ""  # is shown beside the progress of a job
    finding: str = ""  # the progress of outlining a click
    result: Result | None = None
    jobs: list[Job] = field(default_factory=list)  # the running one first
    revision: int = field(default_factory=next_revision)

    def changed(self) -> None:
        """Each open page of the visitor will then ask for the tab's values."""
        self.revision = next_revision(self.revision)

    def say(self, status: str) -> None:
        self.status, self.notice = status, ""
        self.changed()

    def stop(self) -> None:
        stopped, self.jobs = self.jobs, []
        for job in stopped:
            job.stop()
        if stopped:
            self.say("Stopped.")
