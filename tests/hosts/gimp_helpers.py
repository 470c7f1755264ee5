"""What the GIMP tests share."""

import contextlib
import shutil
import time

import numpy as np
import psutil
from PIL import Image

from hosts.gimp_session import Gimp
from support import texture, wait_for

PHOTO = texture("fig", 160, 200)
SELECT = "select(image, 70, 50, 40, 36)"
HOLE = np.s_[50:86, 70:110]
MAIN = "layers?.*GIMP$"  # the title of the image window
FILL = "^Fill Selection$"
MASK = np.zeros(PHOTO.shape[:2], bool)
MASK[HOLE] = True


def session(folder, **options):
    Image.fromarray(PHOTO).save(folder / "photo.png")
    Image.fromarray(texture("grass", 128)).save(folder / "grass.png")
    gimp = Gimp(folder, **options)
    with contextlib.closing(gimp):
        yield gimp


def pixels(gimp, drawable="layer", encoding=None):
    height, width, kind = gimp(f"dump({drawable}, {encoding!r})")
    dtype = {"u8": "u1", "u16": "u2", "u32": "u4", "half": "f2", "float": "f4"}[kind]
    return np.fromfile(gimp.scratch / "pixels", dtype).reshape(height, width, -1)


def selection(gimp):
    return pixels(gimp, "image.get_selection()", "Y float")[..., 0]


def run(gimp, name="fill-selection", arguments="", quality="draft"):
    assert gimp(f"call({name!r}, image, layer, quality={quality!r}, {arguments})") is None


def show(window, options=""):
    window("'display' in globals() and display.delete()")
    window(f"image, layer = load('photo.png', {options}); {SELECT}; display = Gimp.Display.new(image)")
    await_display(window)


def await_display(window):
    """The window's title has the image's number."""
    title = rf".-{window('image.get_id()')}\.[0-9]+ .*GIMP$"
    wait_for(lambda: window.tool("xdotool", "search", "--onlyvisible", "--name", title), 30)
    await_rest(psutil.Process(window.processes[-1].pid))


def await_rest(process):
    """Until it has drawn all that it had to, and waits for input."""

    def is_resting():
        with contextlib.suppress(psutil.NoSuchProcess):
            return not process or not (busy(process) or process.status() == psutil.STATUS_RUNNING)
        return True

    wait_for(is_resting, 30)


def plug_in_of(gimp):
    return gimp.descendant("texengine/texengine.py")


def await_end(gimp):
    """Of a run of the plug-in that was started by keys."""
    wait_for(lambda: not plug_in_of(gimp), 30)
    await_rest(psutil.Process(gimp.processes[-1].pid))


def press(window, title, *keys):
    """There is no window manager, so keys go to whatever lies under the pointer."""
    found = wait_for(lambda: window.tool("xdotool", "search", "--onlyvisible", "--name", title), 30).split()[-1]
    window.tool("xdotool", "mousemove", "--window", found, 5, 5, "windowfocus", found, "sleep", 0.5, "key", *keys)


def open_dialog(window, name, title):
    """With no settings from before. Returns the call's outcome, to wait for."""
    forget_settings(window)
    (window.profile / "texengine.log").unlink(missing_ok=True)
    outcome = window.begin(f"call({name!r}, image, layer, 'INTERACTIVE')")
    wait_for(lambda: window.tool("xdotool", "search", "--onlyvisible", "--name", title), 30)
    return outcome


def forget_settings(gimp):
    shutil.rmtree(gimp.profile / "plug-in-settings", ignore_errors=True)
    gimp("[Gimp.detach_parasite(name) for name in Gimp.get_parasite_list() if name.startswith('texengine-last')]")


def await_log(window, words):
    wait_for(lambda: words in log(window), 90)
    await_rest(plug_in_of(window))


def point(window, title, *actions):
    """xdotool's commands, in which a pair is a move to that place in the window."""
    found = wait_for(lambda: window.tool("xdotool", "search", "--onlyvisible", "--name", title), 30).split()[-1]
    words = []
    for each in actions:
        words += ["mousemove", "--window", found, *each, "sleep", 0.1] if isinstance(each, tuple) else [each]
    window.tool("xdotool", *words)


def drag(window, title, first, *others):
    point(window, title, first, "mousedown", 1, *others, "mouseup", 1)


def select_by_mouse(window, left, top, width, height):
    """GIMP ignores the first move of a drag, and merges those that come while it is busy: so move until it draws."""
    lower_left = np.s_[top + height - 2 : top + height + 2, left - 2 : left + 2]
    before = screenshot(window, MAIN)[lower_left]

    def stretch_and_look():
        point(window, MAIN, (left + width // 2, top + height // 2), (left + width, top + height))
        return (screenshot(window, MAIN)[lower_left] != before).any()

    press(window, MAIN, "r")  # the rectangle tool
    point(window, MAIN, (left, top), "mousedown", 1)
    try:
        wait_for(stretch_and_look, 30)
    finally:
        point(window, MAIN, "mouseup", 1)


def undo(window):
    def state():
        return layer_names(window), *(each.tobytes() for each in (canvas(window), selection(window)))

    before = state()
    press(window, MAIN, "ctrl+z")
    wait_for(lambda: state() != before, 30)


def engine_of(gimp):
    """Its engine, if one is running."""
    return gimp.descendant("texengine.worker")


@contextlib.contextmanager
def held_still(process):
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def kill_engine(gimp):
    """And its successor: the plug-in starts another if the first had yet to answer."""
    while engine := engine_of(gimp):
        with contextlib.suppress(psutil.NoSuchProcess):
            engine.kill()
        time.sleep(1)  # no event says that none will follow


def alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def busy(process):
    with contextlib.suppress(psutil.NoSuchProcess):  # it may end while it is being watched
        return alive(process) and process.cpu_percent(0.2) > 20
    return False


def log(gimp):
    path = gimp.profile / "texengine.log"
    return path.read_text() if path.exists() else ""


def screenshot(window, title):
    found = window.tool("xdotool", "search", "--onlyvisible", "--name", title).split()[-1]
    window.tool("import", "-window", found, window.scratch / "screen.png")
    return np.array(Image.open(window.scratch / "screen.png").convert("RGB"))


def corners(screen, part):
    """Where the screen has these very pixels, across and down."""
    height, width = part.shape[:2]
    found = np.argwhere((screen[:-height, :-width] == part[0, 0, :3]).all(-1)).tolist()
    return [(x, y) for y, x in found if np.array_equal(screen[y : y + height, x : x + width], part[..., :3])]


def places(screen, part):
    return len(corners(screen, part))


def canvas(gimp):
    """All that is visible, as RGBA."""
    return pixels(gimp, "Gimp.Layer.new_from_visible(image, image, 'canvas')", "R'G'B'A u8")


def layer_names(gimp):
    return gimp("[each.get_name() for each in image.get_layers()]")
