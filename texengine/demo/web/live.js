// Keeps a tab in step with the server, through reloads and dropped connections. live.py is the other half.

const PATIENCE = 4000; // milliseconds after which a request for the tab's values is taken for lost

// One connection for the whole page. The token names the visitor, and lasts through a reload.
function connect() {
  const live = Object.assign(new EventTarget(), { token: readStorage("token") ?? randomHex(16), revisions: {} });
  writeStorage("token", live.token);
  (function listen() {
    const source = new EventSource(`texengine/changes?token=${live.token}`);
    source.onmessage = ({ data }) => {
      Object.assign(live.revisions, JSON.parse(data));
      live.dispatchEvent(new Event("change"));
    };
    // A browser gives up if a proxy answers in the server's place.
    source.onerror = () => source.readyState === EventSource.CLOSED && setTimeout(listen, PATIENCE);
  })();
  return live;
}

const live = (window.texengineLive ??= connect());
let askedAt = -Infinity;

function askForValues() {
  askedAt = performance.now();
  trigger("expand", { token: live.token });
}

function catchUp() {
  const latest = Math.max(live.revisions[settings.tab] ?? 1, live.revisions.all ?? 1);
  if ((props.value?.revision ?? 0) < latest && performance.now() > askedAt + PATIENCE) askForValues();
}

if (settings.main) {
  live.addEventListener("change", catchUp);
  watch("value", () => ((askedAt = -Infinity), catchUp()));
  setInterval(catchUp, PATIENCE / 4);
}
// Gradio may lose a value that is sent while the slot's tab or accordion has yet to be opened.
askForValues();
