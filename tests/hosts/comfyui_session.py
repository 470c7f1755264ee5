"""A real ComfyUI with the nodes installed, and a client for it.

Test files name this module in `pytest_plugins`, and so share one ComfyUI. They import it first: PYTEST_DONT_REWRITE.
"""

import contextlib
import json
import subprocess
import urllib.request
import uuid

import numpy as np
import pytest
import websocket
from PIL import Image

from hosts.web import serving
from support import HOSTS, command_line, texture

HOME = HOSTS / "ComfyUI"
PYTHON = HOME / ".venv/bin/python"


def install(base):
    (base / "custom_nodes").mkdir(parents=True)
    installed = command_line("install", "comfyui", base, "--python", PYTHON)
    assert installed.returncode == 0, installed.stderr


@contextlib.contextmanager
def running(base):
    assert PYTHON.exists(), "ComfyUI is missing; run `make test-hosts HOSTS=comfyui`"
    flags = "--cpu --listen 127.0.0.1 --disable-api-nodes --disable-auto-launch --database-url sqlite:///:memory:"
    command = [PYTHON, HOME / "main.py", *flags.split(), "--base-directory", base]
    with serving(command, base / "comfyui.log", cwd=base) as (address, process):
        client = ComfyUI(base, address, process)
        client.request("/api/settings", {"Comfy.TutorialCompleted": True})
        yield client
        client.socket.close()


def host_packages():
    listed = subprocess.run([PYTHON, "-m", "pip", "list", "--format=freeze"], capture_output=True, text=True).stdout
    return [line for line in listed.lower().split() if line.startswith(("torch", "numpy", "pillow"))]


@pytest.fixture(scope="session")
def comfy(tmp_path_factory):
    base, before = tmp_path_factory.mktemp("comfyui"), host_packages()
    install(base)
    assert before and host_packages() == before
    with running(base) as client:
        yield client


class ComfyUI:
    def __init__(self, base, address, process):
        self.base, self.address, self.process, self.name = base, address, process, uuid.uuid4().hex
        self.socket = websocket.create_connection(f"ws{address[4:]}/ws?clientId={self.name}", timeout=240)

    def request(self, path, body=None):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.address + path, data, {"Content-Type": "application/json"})
        return urllib.request.urlopen(request, timeout=60).read()

    def events(self, prompt):
        """Post `prompt`, and yield each event's type and data until it ends."""
        self.request("/prompt", {"prompt": prompt, "client_id": self.name})
        kind = None
        while kind not in ("execution_success", "execution_error", "execution_interrupted"):
            message = self.socket.recv()
            event = {"type": "preview", "data": message} if isinstance(message, bytes) else json.loads(message)
            kind = event["type"]
            yield kind, event["data"]

    def images(self, events):
        assert events[-1][0] == "execution_success", events[-1]
        saved = [image for kind, data in events if kind == "executed" for image in data["output"].get("images", [])]
        return [np.array(Image.open(self.base / "output" / image["filename"])) for image in saved]

    def run(self, prompt):
        return self.images(list(self.events(prompt)))


def small_inpaint(comfy, mask, **inputs):
    Image.fromarray(np.dstack([texture(), 255 - 255 * mask]).astype(np.uint8)).save(comfy.base / "input/small.png")
    own = {"image": ["1", 0], "mask": ["1", 1], "method": "hybrid", "quality": "standard", "seed": 0} | inputs
    return {
        "1": {"class_type": "LoadImage", "inputs": {"image": "small.png"}},
        "2": {"class_type": "TexengineInpaint", "inputs": own},
        "3": {"class_type": "SaveImage", "inputs": {"images": ["2", 0], "filename_prefix": "test"}},
    }


def open_workflow(page, comfy, name, workflow=None):
    """Load a workflow, or an example as served to users, in the web page, and return the prompt that Run would post."""
    if page.url == "about:blank":
        page.goto(comfy.address)
        page.wait_for_function(
            "window.app?.vueAppReady && window.app.graph && !!LiteGraph.registered_node_types.SaveImage",
            timeout=120_000,
        )
        # The page opens a workflow of its own, which would replace ours.
        page.wait_for_function(
            "window.app.extensionManager.workflow.activeWorkflow && !window.app.extensionManager.spinner"
        )
    workflow = workflow or json.loads(comfy.request(f"/api/workflow_templates/texengine/{name}.json"))
    page.evaluate("workflow => window.app.loadGraphData(workflow).then(() => null)", workflow)
    return page.evaluate("window.app.graphToPrompt().then(prompt => prompt.output)")
