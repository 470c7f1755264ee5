"""The package's layers, which docs/architecture.md lists: each part imports only from the layers before its own."""

import ast

from support import ROOT

PACKAGE = ROOT / "texengine"
LAYERS = [
    {"errors", "progress", "bundle"},
    {"environment", "inputs", "imaging"},
    {"parallel", "picture", "plans", "recipes", "weights", "optimiser"},
    {"content", "files", "options"},
    {"masks", "backend"},
    {"video", "completion", "quilting", "neural", "things", "guides"},
    {"survey"},
    {"methods"},
    {"declarations"},
    {"tasks"},
    {"__init__"},
    {"demo", "install", "worker"},
    {"cli"},
    {"__main__"},
]
LAYER_OF = {part: number for number, parts in enumerate(LAYERS) for part in parts}


def imports():
    """Each pair of a part and another that it imports from."""
    for path in PACKAGE.rglob("*.py"):
        folders = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(folders):
                for name in [node.module.split(".")[0]] if node.module else [alias.name for alias in node.names]:
                    yield folders[0], name if name in LAYER_OF else "__init__"


def test_every_part_has_a_layer():
    assert {path.relative_to(PACKAGE).with_suffix("").parts[0] for path in PACKAGE.rglob("*.py")} == LAYER_OF.keys()


def test_no_part_imports_from_its_own_layer_or_a_later_one():
    found = set(imports())
    assert ("tasks", "methods") in found
    assert {(user, used) for user, used in found if user != used and LAYER_OF[used] >= LAYER_OF[user]} == set()


def test_imports_within_the_package_are_relative():
    """ComfyUI loads the package under another name."""
    nodes = [node for path in PACKAGE.rglob("*.py") for node in ast.walk(ast.parse(path.read_text()))]
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert "numpy" in names and not [name for name in names if name.split(".")[0] == "texengine"]


def test_the_tests_mirror_the_package():
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert folders <= {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
