"""Downloading a model, whole or not at all. httpx2 and huggingface_hub do the transfer.

Both trust the system's certificates, which is where a proxy that inspects traffic puts its own.
NAME.lock keeps other threads and processes waiting meanwhile. NAME.failed says why the last attempt failed.
"""

import contextlib
import hashlib
import shutil
import ssl
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .. import environment
from ..errors import TexengineError
from ..progress import Reporter
from .published import HubModel, Model, PublishedFile

PATIENCE = 6  # seconds without an answer, while a picture waits
SLOWEST = 2**16  # bytes a second, below which a download is given up
HUB_BLOCK = 10 * 2**20  # bytes that huggingface_hub reads between two reports
RETRY_AFTER = 3600  # seconds after a failure, in which a task does not try again
PULSE = 0.1  # seconds between reports
STAGE = "downloading the network's weights"


class WeightsMissing(TexengineError):
    def __init__(self, model: Model, reason: str) -> None:
        super().__init__(f"{model.title} are not installed, and {reason}; {model.advice}.")
        self.reason = reason


class _Failed(Exception):
    """Its message is a clause that says why."""


def check_worth_trying(model: Model, target: Path) -> None:
    """Raises WeightsMissing if the user forbids a download, or if one has just failed."""
    if environment.is_offline():
        raise WeightsMissing(model, "TEXENGINE_OFFLINE is set")
    with contextlib.suppress(OSError, UnicodeError):
        failure = _beside(target, "failed")
        if abs(time.time() - failure.stat().st_mtime) < RETRY_AFTER:
            raise WeightsMissing(model, failure.read_text("utf-8"))


def forget_failure(target: Path) -> None:
    with contextlib.suppress(OSError):
        _beside(target, "failed").unlink()


def download(model: Model, target: Path, reporter: Reporter, patience: float = PATIENCE) -> None:
    reporter = reporter.named(STAGE)
    with _turn(model, target, reporter):
        if is_intact(model, target):  # whoever had the turn before has fetched it
            return
        check_worth_trying(model, target)
        try:
            _Transfer(model, target, patience).watch(reporter)
        except _Failed as error:
            with contextlib.suppress(OSError):
                _beside(target, "failed").write_text(str(error), "utf-8")
            raise WeightsMissing(model, str(error)) from error
    reporter(1)


def is_intact(model: Model, target: Path) -> bool:
    algorithm, known = model.checksum.split(":")
    digest = hashlib.new(algorithm, usedforsecurity=False)
    try:
        with model.weights_at(target).open("rb") as stream:
            while block := stream.read(2**20):
                digest.update(block)
    except OSError:
        return False
    return digest.hexdigest().startswith(known)


def remove(target: Path) -> bool:
    """Deletes the model and what its download left. Returns whether it was there."""
    was_there = target.exists()
    for path in (target, *(_beside(target, suffix) for suffix in ("part", "lock", "failed"))):
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
    return was_there


class _Transfer:
    """The libraries can be neither cancelled nor timed out as a whole, so they run on a thread that is watched."""

    def __init__(self, model: Model, target: Path, patience: float) -> None:
        self.model, self.target, self.patience = model, target, patience
        self.received, self.unreported, self.is_abandoned = 0, 0, False
        self.error: Exception | None = None

    def watch(self, reporter: Reporter) -> None:
        thread, start = threading.Thread(target=self._run, daemon=True), time.monotonic()
        thread.start()
        try:
            while thread.is_alive():
                reporter(self.received / (self.model.megabytes * 10**6))
                if time.monotonic() - start > self.patience + (self.received + self.unreported) / SLOWEST:
                    raise _Failed("the connection stalled" if self.received else "their publisher did not answer")
                thread.join(PULSE)
        finally:
            self.is_abandoned = True
        if self.error:
            raise _Failed(_reason(self.error, self.target)) from self.error

    def _run(self) -> None:
        """The model takes its own name only once its checksum is right."""
        part = _beside(self.target, "part")
        try:
            shutil.rmtree(part, ignore_errors=True)
            if isinstance(self.model, HubModel):
                self._from_hub(self.model, part / self.target.name)
            elif isinstance(self.model, PublishedFile):
                self._from_address(self.model, part / self.target.name)
            if not is_intact(self.model, part / self.target.name):
                raise _Failed("the download was not the published file")
            shutil.rmtree(self.target, ignore_errors=True)
            (part / self.target.name).replace(self.target)
        except Exception as error:
            self.error = error
        if not self.is_abandoned:  # or another attempt may be using the folder by now
            shutil.rmtree(part, ignore_errors=True)

    def _from_address(self, file: PublishedFile, path: Path) -> None:
        import httpx2

        path.parent.mkdir()
        with httpx2.stream("GET", file.url, follow_redirects=True, timeout=2 * self.patience) as answer:
            answer.raise_for_status()
            with path.open("wb") as saved:
                for block in answer.iter_bytes():
                    self._count(len(block))
                    saved.write(block)

    def _from_hub(self, model: HubModel, folder: Path) -> None:
        from huggingface_hub import hf_hub_download

        for name in model.files:
            hf_hub_download(
                model.repository,
                name,
                revision=model.revision,
                local_dir=folder,
                token=False,  # the models are public, so nothing of the user's is sent
                tqdm_class=self._progress_bar(),
            )
            self.unreported = HUB_BLOCK

    def _count(self, size: int) -> None:
        self.received += size
        if self.is_abandoned or self.received > 2 * self.model.megabytes * 10**6:
            raise _Failed("the download was not the published file")  # no server may fill the disk

    def _progress_bar(self) -> Any:
        """huggingface_hub reports to a class like tqdm's."""
        from tqdm import tqdm

        count = self._count

        class Counter(tqdm):
            def __init__(self, *arguments: Any, **options: Any) -> None:
                super().__init__(total=1, disable=True)

            def update(self, n: float | None = 1) -> None:
                count(int(n or 0))

        return Counter


def _reason(error: Exception, target: Path) -> str:
    if isinstance(error, _Failed):
        return str(error)
    if isinstance(error, ImportError):
        return f"a library for downloads is missing ({str(error).rstrip('.')})"
    if any(isinstance(each, ssl.SSLCertVerificationError) for each in _with_causes(error)):
        return "this system does not trust the certificate of the server, or of a proxy in between"
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered with status {response.status_code}"
    if isinstance(error, OSError) and error.errno and error.strerror:
        return _unwritable(target, error)
    return f"the connection to their publisher failed ({type(error.__cause__ or error).__name__})"


def _with_causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__


@contextlib.contextmanager
def _turn(model: Model, target: Path, reporter: Reporter) -> Iterator[None]:
    import filelock

    lock = filelock.FileLock(_beside(target, "lock"))
    while not lock.is_locked:
        reporter(0)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=PULSE)
        except filelock.Timeout:
            continue
        except OSError as error:
            raise WeightsMissing(model, _unwritable(target, error)) from error
    try:
        yield
    finally:
        lock.release()


def _unwritable(target: Path, error: OSError) -> str:
    return f"{target.parent} could not be written ({error.strerror})"


def _beside(target: Path, suffix: str) -> Path:
    return target.with_name(f"{target.name}.{suffix}")
