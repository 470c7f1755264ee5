"""`make test-gpu`: every method and model, on a GPU and on the CPU.

TEXENGINE_TEST_DEVICE names the GPU. With cpu:0, the engine takes a GPU's paths on the CPU.
"""

import os

import pytest
import torch

from gpu import weights
from gpu.comparison import Comparison
from texengine import TexengineError
from texengine.backend.device import accelerators, choose_device

COMPARISON = pytest.StashKey[Comparison]()


@pytest.fixture(scope="session", autouse=True)
def no_downloads():
    """In place of the other tests' fixture, which needs the dev extra. These name their weights."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TEXENGINE_OFFLINE", "1")
        yield


@pytest.fixture(scope="session")
def compare(pytestconfig):
    name = os.environ.get("TEXENGINE_TEST_DEVICE") or next(map(str, accelerators()), None)
    if name is None:
        pytest.exit(f"PyTorch {torch.__version__} finds no GPU here; `texengine doctor` says more.", returncode=1)
    try:
        pytestconfig.stash[COMPARISON] = Comparison(choose_device(name))
    except TexengineError as error:
        pytest.exit(str(error), returncode=1)
    return pytestconfig.stash[COMPARISON]


@pytest.fixture(scope="session")
def stored(compare, tmp_path_factory):
    return weights.Stored(tmp_path_factory.mktemp("weights"), compare.remarks, small=compare.is_rehearsal)


def pytest_terminal_summary(terminalreporter, config):
    if COMPARISON in config.stash:
        terminalreporter.write_line(config.stash[COMPARISON].table())
