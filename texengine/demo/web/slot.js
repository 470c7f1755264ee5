// A place for a picture, or for several. The original goes to the server once; what is shown is a screen-sized copy.
// slot.py provides settings; Gradio provides element, props, server, upload, trigger and watch.

// In a shadow root, which Gradio leaves alone when it draws the component again.
const root = element.attachShadow({ mode: "open" });
root.innerHTML = settings.markup;
const part = (name) => root.querySelector(`.${name}`);
const [picture, chooser] = [part("picture"), part("chooser")];

part("label").textContent = settings.title;
part("slot").style.setProperty("--height", `${settings.height}px`);
if (settings.several) {
  chooser.multiple = true;
  part("invitation").textContent = "Drop the maps here, or click to choose them";
  part("open").textContent = "Add…";
  part("close").ariaLabel = "Close the maps";
}

async function send(chosen) {
  const files = [...chosen].slice(0, settings.several ? undefined : 1);
  chooser.value = "";
  if (!files.length) return;
  const tooLarge = files.find((file) => file.size > settings.largest);
  if (tooLarge) {
    const limit = settings.largest / 2 ** 20;
    part("message").textContent = `${tooLarge.name} is over ${limit} MB; use the command line for it.`;
    return;
  }
  part("message").textContent = "Uploading…";
  try {
    const uploads = await Promise.all(files.map((file) => upload(uniquelyNamed(file))));
    // One event for all: the replies to several can arrive in any order, and the page would show the last to come.
    trigger("upload", { files: uploads.map(({ path }) => path) });
  } catch {
    part("message").textContent = "The upload failed; check that the demo is still running.";
  }
}

// Gradio stores an upload by its content and name, so two visitors' copies of one file would be the same file.
function uniquelyNamed(file) {
  return new File([file], `${randomHex(8)}-once-${file.name}`, { type: file.type });
}

function randomHex(bytes) {
  return [...crypto.getRandomValues(new Uint8Array(bytes))].map((byte) => byte.toString(16).padStart(2, 0)).join("");
}

function setSource(image, url) {
  if (!url) image.removeAttribute("src");
  else if (url !== image.getAttribute("src")) image.src = url;
}

// Storage lasts through a reload. The page works on if it is full or forbidden.
function writeStorage(key, text) {
  try {
    sessionStorage.setItem(`texengine-${key}`, text);
  } catch {}
}

function readStorage(key) {
  try {
    return sessionStorage.getItem(`texengine-${key}`);
  } catch {
    return null;
  }
}

function showSlot() {
  const { url, message = "", names = [] } = props.value ?? {};
  part("message").textContent = message;
  part("names").textContent = names.join(", ");
  part("slot").classList.toggle("filled", Boolean(url || names.length));
  setSource(picture, url);
}

part("close").onclick = () => trigger("clear");
part("open").onclick = part("invitation").onclick = () => chooser.click();
chooser.onchange = () => send(chooser.files);
element.ondragover = (event) => event.preventDefault();
element.ondrop = (event) => (event.preventDefault(), send(event.dataTransfer.files));
document.addEventListener("paste", (event) => {
  if (settings.main && element.offsetWidth) send(event.clipboardData.files);
});
watch("value", showSlot);
showSlot();
