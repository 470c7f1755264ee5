"""Installing on platforms that are not at hand, each by an imitation of what it does differently."""

import sys
import tempfile
from pathlib import Path

import texengine
from support import ROOT
from texengine.install import gimp


def test_nothing_that_is_kept_is_made_by_tempfile(run, monkeypatch):
    """On Windows it retries almost for ever where it may not write, and its folders stay private once renamed."""
    monkeypatch.setattr(tempfile, "_get_candidate_names", None)
    assert run("inpaint photo.png --mask mask.png -o out.png --quality draft")[0] == 0
    assert gimp.install(Path("plug-ins")).stat().st_mode == Path("plug-ins").stat().st_mode


def test_a_folder_that_may_not_be_written_is_refused_at_once(run, monkeypatch):
    def deny(*arguments, **options):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "touch", deny)
    monkeypatch.setattr(Path, "mkdir", deny)
    for line in ("tile photo.png -o out.png", "install gimp --dir ."):
        status, said = run(line)
        assert status == 1 and "Access is denied" in said


def test_the_microsoft_stores_gimp_is_found(tmp_path, monkeypatch):
    (profile := tmp_path / "Packages/GIMP.43237F745459_nq49gba4h4mx8/LocalCache/Roaming/GIMP/3.0").mkdir(parents=True)
    monkeypatch.delenv("GIMP3_DIRECTORY", raising=False)
    monkeypatch.setenv("APPDATA", str(tmp_path / "none"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    monkeypatch.setattr(sys, "platform", "win32")
    assert gimp.profiles() == [profile]


def test_the_comfy_registry_can_read_the_version_without_running_anything():
    assert f'\nversion = "{texengine.__version__}"' in (ROOT / "pyproject.toml").read_text()
