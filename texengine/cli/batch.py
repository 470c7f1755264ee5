"""Running a task over files: checking paths first, showing progress, and carrying on past a bad file."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import click

from ..content.normal_maps import detect_normal_map
from ..errors import NoneOfThatKind, TexengineError, explain
from ..files.reading import read_frames
from ..files.saving import FORMATS, check_output
from ..imaging import Shape
from ..parallel.threads import run_concurrently
from ..picture.picture import Picture
from ..progress import ProgressCallback, Reporter
from .folders import Listing, Skip, list_inputs
from .messages import current_image, format_message, print_line, progress_bar
from .outputs import Saver, result_name
from .repeats import repeated_3x3, repeats_name

# It takes a file's frames and its path, with the keywords `progress` and perhaps `maps`. It returns a result for each.
Task = Callable[..., list[Picture]]
Reshape = Callable[[Shape], Shape]  # from an input's shape to its result's


@dataclass(frozen=True)
class Batch:
    arguments: Sequence[Path]  # files and folders
    other_inputs: Sequence[Path]  # masks, exemplars and guides
    output: str
    saver: Saver
    quiet: bool
    maps: Sequence[Path] = ()  # the other maps of a single image's material
    concurrency: int = 1  # images that are processed concurrently
    result_suffix: str = ""  # what follows the stem in a result's name, if it is not to be the input's own
    repeated: bool = False  # each result is also saved repeated, for a look at how it tiles

    @cached_property
    def contents(self) -> Listing:
        return list_inputs(self.arguments)

    @property
    def images(self) -> list[Path]:
        return self.contents.images

    @property
    def is_one_file(self) -> bool:
        return len(self.arguments) == 1 and not self.arguments[0].is_dir()

    def run(self, task: Task, also_read: Sequence[Path] = (), shape: Reshape = lambda shape: shape) -> None:
        """Run `task` on each image and save its result.

        `also_read` are further inputs.
        """
        if self.maps:
            return self._process_material(task, also_read, shape)
        targets = self.targets()
        self.check_targets(targets + self._repeats_of(targets), also_read)
        if self.is_one_file:
            with progress_bar(self.images[0].name, self.quiet) as progress:
                return self._process(task, self.images[0], targets[0], shape, progress)

        for path in self.contents.others:
            click.echo(f"Skipped: {path} is not in a format that texengine reads.", err=True)
        steps = [partial(self._try_process, task, *pair, shape) for pair in zip(self.images, targets, strict=True)]
        with progress_bar(f"{len(steps)} images", self.quiet) as progress:
            counts = Counter(run_concurrently(steps, [1] * len(steps), self.concurrency, Reporter(progress)))
        counts["skipped"] += len(self.contents.others)
        summary = f"{counts['done']} of {counts.total()} done, {counts['skipped']} skipped, {counts['failed']} failed"
        click.echo(f"{summary}; the results are in {self.output}." if counts["done"] else f"{summary}.", err=True)
        if counts["failed"] or not counts["done"]:
            raise click.exceptions.Exit(1)

    def _try_process(self, task: Task, image: Path, target: Path, shape: Reshape, reporter: Reporter) -> str:
        """Process one of several images, and print any error. Returns "done", "skipped" or "failed"."""
        try:
            if image not in self.arguments and image in self.other_inputs:
                raise Skip(f"{image} is one of the other inputs.")
            with current_image(image):
                self._process(task, image, target, shape, lambda report: reporter.named(image.name)(report.fraction))
        except Exception as error:
            if (message := explain(error)) is None:
                raise
            word, outcome = ("Skipped", "skipped") if isinstance(error, Skip | NoneOfThatKind) else ("Error", "failed")
            print_line(format_message(word, image, message))
            return outcome
        return "done"

    def _process(
        self, task: Task, image: Path, target: Path, shape: Reshape, progress: ProgressCallback | None
    ) -> None:
        frames = _read_frames(image)
        check_output(target, shape(frames[0].shape), frames)
        results = task(frames, image, progress=progress)
        self.saver.save(target, results)
        self._save_repeated(target, results[0])

    def _process_material(self, task: Task, also_read: Sequence[Path], shape: Reshape) -> None:
        if not self.is_one_file:
            raise TexengineError("--with gives the other maps of one material; give one image with it, not several.")
        if Path(self.output).suffix.lower() in FORMATS and not Path(self.output).is_dir():
            raise TexengineError(f"A material's maps cannot all be saved as {self.output}; give a folder to -o.")
        paths = [self.images[0], *self.maps]
        picture, *maps = map(_read_map, paths)
        material = replace(self, arguments=paths)
        targets = material.targets()
        material.check_targets(targets + self._repeats_of(targets[:1]), also_read)
        for target in targets:
            check_output(target, shape(picture.shape))
        maps_by_name = dict(zip(map(str, self.maps), maps, strict=True))
        with progress_bar(paths[0].name, self.quiet) as progress:
            results = task([picture], paths[0], progress=progress, maps=maps_by_name)
        for target, result in zip(targets, results, strict=True):
            self.saver.save(target, [result])
        self._save_repeated(targets[0], results[0])

    def _repeats_of(self, targets: Sequence[Path]) -> list[Path]:
        return [repeats_name(target) for target in targets] if self.repeated else []

    def _save_repeated(self, target: Path, result: Picture) -> None:
        for path in self._repeats_of([target]):
            self.saver.save(path, [repeated_3x3(result)])

    def targets(self) -> list[Path]:
        """The path of each image's result. Makes the output folder, if there is to be one."""
        output = Path(self.output)
        if not (output.is_dir() or self.output.endswith(("/", os.sep))):
            if self.is_one_file:
                return [output]
            if output.suffix.lower() in FORMATS:
                several = f"{len(self.images)} images" if len(self.arguments) > 1 else "A folder's images"
                raise TexengineError(f"{several} cannot all be saved as {output}; give a folder to -o.")
        try:
            output.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise TexengineError(f"The folder {output} cannot be made ({error.strerror}); choose another.") from error
        stems = Counter(path.stem.lower() for path in self.images)
        return [output / result_name(path, stems[path.stem.lower()] > 1, self.result_suffix) for path in self.images]

    def check_targets(self, targets: Sequence[Path], also_read: Sequence[Path] = ()) -> None:
        self.saver.check(targets, [*self.images, *self.other_inputs, *also_read])


def _read_frames(path: Path) -> list[Picture]:
    return [detect_normal_map(frame, path.stem) for frame in read_frames(path)]


def _read_map(path: Path) -> Picture:
    first, *others = _read_frames(path)
    if others:
        raise TexengineError(f"{path} holds {len(others) + 1} pictures; with --with, give each map as a single one.")
    return first
