"""What ComfyUI's web page shows of the nodes, to someone with a mouse."""

import base64
import io

import numpy as np
import pytest
from PIL import Image, ImageSequence
from playwright.sync_api import expect
from scipy import ndimage

from hosts.comfyui_session import open_workflow
from hosts.web import browser
from support import EXAMPLES, ROOT, gap, hole, seam, texture

pytest_plugins = ["hosts.comfyui_session"]
LOAD, INPAINT, SAVE = 1, 2, 3  # the nodes of the inpaint template
PATIENCE = 60_000  # milliseconds


@pytest.fixture(scope="module")
def tab(comfy):
    with browser() as context:
        context.set_default_timeout(PATIENCE)
        yield context.new_page()


@pytest.fixture
def page(tab, comfy):
    """With the inpaint template open, at draft quality."""
    open_workflow(tab, comfy, "inpaint")
    set_widgets(tab, INPAINT, quality="draft")
    return tab


def set_widgets(page, node, **values):
    script = """([id, values]) => {
        for (const widget of app.graph.getNodeById(id).widgets)
            if (widget.name in values) widget.value = values[widget.name];
    }"""
    page.evaluate(script, [node, values])


def run(page, comfy, node=SAVE):
    """Press Run, and return the pictures or frames that `node` saves."""
    page.evaluate("id => delete app.nodeOutputs[id]", node)
    page.get_by_test_id("queue-button").click()
    saved = page.wait_for_function("id => app.nodeOutputs[id]?.images", arg=node).json_value()
    files = [Image.open(comfy.base / "output" / each["filename"]) for each in saved]
    return [np.array(frame.convert("RGB")) for file in files for frame in ImageSequence.Iterator(file)]


def wait_for_picture(page, node, name=""):
    script = "([id, name]) => app.graph.getNodeById(id).imgs?.[0]?.src.includes(name)"
    page.wait_for_function(script, arg=[node, name])


def picture_on(page, node):
    script = """id => {
        const [image] = app.graph.getNodeById(id).imgs;
        const canvas = Object.assign(document.createElement("canvas"), {width: image.width, height: image.height});
        canvas.getContext("2d").drawImage(image, 0, 0);
        return canvas.toDataURL().split(",")[1];
    }"""
    return np.array(Image.open(io.BytesIO(base64.b64decode(page.evaluate(script, node)))).convert("RGB"))


def choose_from_menu(page, node, item):
    script = """id => {
        const {pos, size} = app.graph.getNodeById(id);
        return app.canvasPosToClientPos([pos[0] + size[0] / 2, pos[1] + size[1] * 0.6]);
    }"""
    page.mouse.click(*page.evaluate(script, node), button="right")
    page.get_by_text(item).click()


def upload(page, path):
    button = """id => {
        const {pos, size, widgets} = app.graph.getNodeById(id);
        return app.canvasPosToClientPos([pos[0] + size[0] / 2, pos[1] + widgets[1].last_y + 10]);
    }"""
    wait_for_picture(page, LOAD)
    with page.expect_file_chooser() as chooser:
        page.mouse.click(*page.evaluate(button, LOAD))
    chooser.value.set_files(path)
    wait_for_picture(page, LOAD, path.name)


def paint(page, comfy, *places):
    """A short stroke in MaskEditor at each place, given as shares of the picture's sides. Returns the saved mask."""
    choose_from_menu(page, LOAD, "Open in MaskEditor")
    expect(page.get_by_role("dialog").get_by_text("256x256")).to_be_visible(timeout=PATIENCE)
    canvas = page.locator("#maskEditorCanvasContainer")
    page.wait_for_function("document.querySelector('#maskEditorCanvasContainer').offsetWidth > 400")
    box = canvas.bounding_box()
    for across, down in places:
        x, y = box["x"] + across * box["width"], box["y"] + down * box["height"]
        page.mouse.move(x - 15, y)
        page.mouse.down()
        page.mouse.move(x + 15, y, steps=4)
        page.mouse.up()
    page.get_by_role("button", name="Save").click()
    expect(canvas).to_be_hidden(timeout=PATIENCE)
    name = page.evaluate("id => app.graph.getNodeById(id).widgets[0].value", LOAD).removesuffix(" [input]")
    return np.array(Image.open(comfy.base / "input" / name))[..., 3] < 255


def open_templates(page):
    page.get_by_role("button", name="Templates").first.click()
    page.get_by_role("dialog").get_by_text("texengine", exact=True).first.click()


def open_template(page, name, node_type):
    open_templates(page)
    page.get_by_test_id(f"template-workflow-{name}").click()
    expect(page.get_by_role("dialog")).to_be_hidden(timeout=PATIENCE)
    page.wait_for_function("type => app.graph.nodes.some(node => node.type == type)", arg=node_type)


def test_a_finished_node_shows_its_result(page, comfy):
    (result,), mask = run(page, comfy), np.array(Image.open(EXAMPLES / "wall-mask.png"))[..., 3] > 0
    latest = "id => app.graph.getNodeById(id).imgs?.[0]?.src == app.nodePreviewImages[id][0]"
    page.wait_for_function(latest, arg=INPAINT)
    assert gap(picture_on(page, INPAINT)[mask], result[mask]) < 1.5  # the preview is a JPEG


def test_a_cancelled_node_shows_nothing(page):
    set_widgets(page, INPAINT, method="neural", quality="best")
    page.get_by_test_id("queue-button").click()
    wait_for_picture(page, INPAINT)
    page.get_by_role("button", name="Cancel current run").first.click()
    page.wait_for_function("id => !app.graph.getNodeById(id).imgs", arg=INPAINT, timeout=PATIENCE)


def test_an_error_shows_its_fix_at_once_and_until_the_next_run(page, comfy):
    set_widgets(page, LOAD, image="texengine-grass.jpg")
    page.get_by_test_id("queue-button").click()
    advice = page.get_by_role("alert").filter(has_text="choose Open in MaskEditor")
    expect(advice).to_contain_text("Inpaint (texengine) failed", timeout=PATIENCE)
    expect(advice).to_be_in_viewport()
    expect(page.get_by_text("This node threw an error")).to_be_hidden()
    set_widgets(page, LOAD, image="texengine-wall.png")
    run(page, comfy)
    expect(advice).to_be_hidden()


def test_a_note_is_shown_in_the_widgets_words(page, comfy):
    spot = hole((128, 128), 40, 40, 48)
    soft = ndimage.gaussian_filter(1.0 * spot, 2)[..., None]
    spotted = soft * (255, 0, 255) + (1 - soft) * texture("grass", 128)
    Image.fromarray(np.dstack([spotted, 255 * ~spot]).astype(np.uint8)).save(comfy.base / "input/tight.png")
    set_widgets(page, LOAD, image="tight.png")
    set_widgets(page, INPAINT, grow=0)
    run(page, comfy)
    note = page.get_by_role("alert").filter(has_text="may show as an outline")
    expect(note).to_contain_text("or to -1 for automatic")
    set_widgets(page, INPAINT, grow=-1)
    run(page, comfy)
    expect(note).to_be_hidden()


def test_every_template_has_its_own_thumbnail(page):
    open_templates(page)
    for path in (ROOT / "example_workflows").glob("*.json"):
        card = page.get_by_test_id(f"template-workflow-{path.stem}")
        card.evaluate("card => card.scrollIntoView()")  # thumbnails load when they come into view
        expect(card.locator("img").first).to_have_js_property("naturalWidth", 320, timeout=PATIENCE)
        assert np.array(Image.open(path.with_suffix(".jpg"))).std() > 10
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_be_hidden()


def test_the_material_template_makes_maps_that_tile_and_agree(page, comfy):
    open_template(page, "material-maps", "TexengineSynthesize")
    set_widgets(page, 5, quality="draft")
    colour, normal, height = run(page, comfy, 6)
    assert colour.shape == (384, 384, 3) and max(map(seam, (colour, normal, height))) < 1.3
    height = height[..., 0].astype(float)
    assert np.corrcoef(ndimage.gaussian_filter(colour[..., 0], 2).ravel(), height.ravel())[0, 1] > 0.9
    assert np.corrcoef(normal[..., 0].ravel(), -np.gradient(height, axis=1).ravel())[0, 1] > 0.8


def test_the_frames_template_removes_a_logo_with_a_fill_that_follows_the_pan(page, comfy):
    open_template(page, "video-frames", "SaveAnimatedWEBP")
    set_widgets(page, 3, quality="draft")
    frames = run(page, comfy, 4)
    logo = np.array(Image.open(comfy.base / "input/texengine-frames-mask.png"))[..., 3] == 0
    assert len(frames) == 8 and all(gap(frame[logo].mean(0), frame[~logo].mean(0)) < 15 for frame in frames)
    assert gap(frames[-1][logo], np.roll(frames[-2], -4, 1)[logo]) < 2


def test_three_things_are_removed_and_one_is_repaired(page, comfy, tmp_path):
    photo, places = texture("grass", 256), [(0.25, 0.25), (0.75, 0.375), (0.5, 0.75)]
    for across, down in places:
        photo[hole(photo.shape, int(256 * down) - 4, int(256 * across) - 4, 8)] = 255, 0, 255
    Image.fromarray(photo).save(tmp_path / "littered.png")
    upload(page, tmp_path / "littered.png")

    painted = paint(page, comfy, *places)
    (removed,) = run(page, comfy)
    assert ndimage.label(painted)[1] == 3 and removed[painted][:, 2].max() < 200
    np.testing.assert_array_equal(removed[~painted], photo[~painted])

    wait_for_picture(page, SAVE)
    choose_from_menu(page, SAVE, "Copy (Clipspace)")
    choose_from_menu(page, LOAD, "Paste (Clipspace)")
    wait_for_picture(page, LOAD, "type=output")
    again = paint(page, comfy, places[0])
    (repaired,) = run(page, comfy)
    assert ndimage.label(again)[1] == 1 and gap(repaired[again], removed[again]) > 1
    np.testing.assert_array_equal(repaired[~again], removed[~again])
