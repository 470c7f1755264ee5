// Everything that was painted or clicked on the open picture. The server says which strokes its removals have used up. Those are
// kept out of sight, so that they come back when a removal is undone. strokes.py reads what is sent.

class Painting {
  identity = ""; // of the picture
  actions = []; // strokes, and each Clear with the ids that it hides
  undone = []; // undone actions, each with the number of removals that there were then
  used = new Set();
  running = new Set(); // in the jobs that are under way
  removals = 0;

  constructor(onChange) {
    this.onChange = onChange;
  }

  follow({ identity = "", used = [], running = [], removals = 0 }) {
    if (identity !== this.identity) {
      Object.assign(this, { identity, actions: JSON.parse(readStorage(`painting-${identity}`) ?? "[]"), undone: [] });
    }
    Object.assign(this, { used: new Set(used), running: new Set(running), removals });
  }

  // The eraser's strokes outlast a removal, since the Avoid brush's do.
  get strokes() {
    const cleared = new Set(this.actions.flatMap((action) => action.hides ?? []));
    const isLive = ({ id, kind }) => !cleared.has(id) && (["avoid", "erase"].includes(kind) || !this.used.has(id));
    return this.actions.filter((action) => action.points && isLive(action));
  }

  // The marks of what to "remove" or to "avoid", with the eraser's strokes among them.
  layer(name) {
    const isOwn = ({ kind }) => kind !== "erase" && (kind === "avoid") === (name === "avoid");
    const erases = ({ id, kind }) => kind === "erase" && !(name === "remove" && this.used.has(id));
    const strokes = this.strokes.filter((stroke) => isOwn(stroke) || erases(stroke));
    const first = strokes.findIndex(isOwn);
    return first < 0 ? [] : strokes.slice(first);
  }

  serialised() {
    const needed = new Set([...this.layer("remove"), ...this.layer("avoid")]);
    return JSON.stringify({ picture: this.identity, strokes: this.actions.filter((action) => needed.has(action)) });
  }

  add(action) {
    this.actions.push({ id: Math.random().toString(36).slice(2, 10), ...action });
    this.undone = [];
    this.changed();
  }

  // Clicks that found nothing.
  forget(ids) {
    this.actions = this.actions.filter(({ id }) => !ids.includes(id));
    this.changed();
  }

  clear() {
    const shown = this.strokes.filter(({ id, kind }) => kind === "avoid" || !this.used.has(id));
    if (shown.length) this.add({ hides: shown.map(({ id }) => id) });
  }

  // Returns false if the step to undo is a removal, which the server must undo.
  undo() {
    const action = this.actions.at(-1);
    if (!action || this.used.has(action.id) || this.running.has(action.id)) return false;
    this.undone.push({ action: this.actions.pop(), removals: this.removals });
    this.changed();
    return true;
  }

  redo() {
    if (!this.undone.length || this.undone.at(-1).removals > this.removals) return false;
    this.actions.push(this.undone.pop().action);
    this.changed();
    return true;
  }

  changed() {
    writeStorage(`painting-${this.identity}`, JSON.stringify(this.actions));
    this.onChange();
  }
}
