import ast
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from PIL import Image

from support import ROOT, gap, hole, texture
from texengine import TexengineError
from texengine.cli.group import cli
from texengine.install import gimp


def run(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    for name in ("GIMP3_DIRECTORY", "XDG_CONFIG_HOME", "APPDATA"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.mark.parametrize(
    ("platform", "root"),
    [
        ("linux", ".config"),
        ("linux", ".var/app/org.gimp.GIMP/config"),
        ("darwin", "Library/Application Support"),
        ("win32", "AppData/Roaming"),
    ],
)
def test_profiles_are_found(home, monkeypatch, platform, root):
    for version in ("2.10", "3.0", "3.2"):
        (home / root / "GIMP" / version).mkdir(parents=True)
    monkeypatch.setattr(sys, "platform", platform)
    assert gimp.profiles() == [home / root / "GIMP" / version for version in ("3.0", "3.2")]


def test_gimp_2_alone_is_explained(home):
    (home / ".config/GIMP/2.10").mkdir(parents=True)
    with pytest.raises(TexengineError, match="Only GIMP 2"):
        run("install", "gimp")


def test_installing_can_be_repeated_and_undone(home):
    (plug_ins := home / ".config/GIMP/3.0/plug-ins").mkdir(parents=True)
    assert "not installed" in run("doctor").output
    for _ in range(2):
        run("install", "gimp")
    assert os.access(plug_ins / "texengine/texengine.py", os.X_OK) and "GIMP: ready" in run("doctor").output
    run("install", "gimp", "--uninstall")
    assert not list(plug_ins.iterdir())


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda folder: (folder / "texengine.py").chmod(0o644), "not executable"),
        (lambda folder: (folder / "options.json").unlink(), "Files are missing"),
        (lambda folder: (folder / "engine.json").write_text("{"), "record of the engine"),
        (lambda folder: (folder.parent.parent / "pluginrc").write_text("others"), "virtual environment"),
    ],
)
def test_doctor_explains_a_missing_menu_entry(tmp_path, damage, words):
    folder = gimp.install(tmp_path / "plug-ins")
    os.utime(folder / "texengine.py", (0, 0))
    damage(folder)
    outcome = run("doctor", "--dir", folder.parent)
    assert outcome.exit_code == 1 and words in outcome.output


@pytest.mark.parametrize("flags", [(), ("--uninstall",)])
def test_a_folder_that_is_not_ours_is_left_alone(tmp_path, flags):
    (clone := tmp_path / "custom_nodes/texengine").mkdir(parents=True)
    (clone / "notes.txt").write_text("mine")
    with pytest.raises(TexengineError, match="move it away"):
        run("install", "comfyui", tmp_path, *flags)
    assert [path.name for path in clone.iterdir()] == ["notes.txt"]


def test_the_plug_in_imports_only_the_standard_library_and_gi(tmp_path):
    nodes = [node for path in gimp.install(tmp_path).rglob("*.py") for node in ast.walk(ast.parse(path.read_text()))]
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {
        "gi",
        "texengine_gimp",
        "texengine_loops",
        "texengine_wire",
    }


def test_the_plug_in_and_the_installer_give_the_same_advice():
    """Neither can import the other."""
    launch = (ROOT / "gimp_plugin/texengine_gimp/launch.py").read_text()
    assert f'"{gimp.ALLOW_FLATPAK}"' in launch and gimp.REINSTALL in launch.lower()


@pytest.mark.slow
def test_the_wheel_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name.split("/")[0] for name in wheel.namelist() if "dist-info" not in name} == {"texengine"}
        assert "texengine/py.typed" in wheel.namelist()
        wheel.extractall(tmp_path / "site")
    (tmp_path / "custom_nodes").mkdir()
    for name, pixels in (("photo", texture()), ("mask", hole())):
        Image.fromarray(pixels).save(tmp_path / f"site/{name}.png")
    for line in (
        ["inpaint", "photo.png", "--mask", "mask.png", "-o", "out.png", "--quality", "draft"],
        ["install", "gimp", "--dir", "plug-ins"],
        ["install", "comfyui", tmp_path],
    ):
        subprocess.run([sys.executable, "-m", "texengine", *line], cwd=tmp_path / "site", check=True)
    assert gap(Image.open(tmp_path / "site/out.png"), texture()) > 0
    assert (tmp_path / "site/plug-ins/texengine/texengine_gimp").is_dir()
    assert (tmp_path / "custom_nodes/texengine/example_workflows/inpaint.json").exists()
