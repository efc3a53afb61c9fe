// A template being edited: its definition and files, what is selected, and undo.

export const pageOf = (item) => item.page ?? 1;
export const boxedItems = (field) => (field.type === "choice" ? field.options : [field]);

export function boxAround(boxes) {
  const [left, top] = [0, 1].map((axis) => Math.min(...boxes.map((box) => box[axis])));
  const [right, bottom] = [0, 1].map((axis) => Math.max(...boxes.map((box) => box[axis] + box[axis + 2])));
  return [left, top, right - left, bottom - top];
}

/** Sends "change", whose detail is true when the side panel made the change and need not be drawn again. */
export class Draft extends EventTarget {
  /** The selected fields, options of choices and anchors: whatever has a box of its own. */
  selection = new Set();
  page = 1;
  undoable = [];
  redoable = [];
  #lastStep = null;

  /** `files` maps names to blobs; `pages` are {size, picture}; `schema` is what the server allows. */
  constructor({ definition, files, pages, schema, isSaved }) {
    super();
    Object.assign(this, { files, pages, schema, definition: { anchors: [], ...definition } });
    for (const field of this.fields) field.type ??= "text";
    this.saved = isSaved ? this.json : null;
  }

  get fields() {
    return this.definition.fields;
  }

  get json() {
    const kept = Object.entries(this.definition).filter(
      ([key, value]) => key === "fields" || value?.length !== 0,
    );
    return JSON.stringify(Object.fromEntries(kept), null, 1);
  }

  get pageSize() {
    return this.pages[this.page - 1].size;
  }

  /** Every box as {item, field, page}; an anchor has no field. */
  get parts() {
    return [
      ...this.fields.flatMap((field) =>
        boxedItems(field).map((item) => ({ item, field, page: pageOf(field) })),
      ),
      ...this.definition.anchors.map((item) => ({ item, page: pageOf(item) })),
    ];
  }

  get selectedParts() {
    return this.parts.filter(({ item }) => this.selection.has(item));
  }

  get selectedFields() {
    return [...new Set(this.selectedParts.map(({ field }) => field).filter(Boolean))];
  }

  /** The multipart entries with which the API takes a template. */
  get uploads() {
    const images = [this.definition.image].flat();
    const lists = new Set(this.fields.map((field) => field.choices_file).filter(Boolean));
    const entry = (part) => (name) => [part, this.files.get(name), name];
    return [
      ["template", new Blob([this.json]), "template.json"],
      ...images.map(entry("image")),
      ...[...lists].filter((name) => this.files.has(name)).map(entry("files")),
    ];
  }

  notify(fromPanel = false) {
    this.dispatchEvent(new CustomEvent("change", { detail: fromPanel }));
  }

  select(items, page) {
    this.selection = new Set(items);
    this.page = page ?? this.selectedParts[0]?.page ?? this.page;
    this.#lastStep = null;
    this.notify();
  }

  /** Changes that follow each other under one `step` name are undone together. */
  change(edit, { step, fromPanel } = {}) {
    if (!step || step !== this.#lastStep) this.undoable.push(this.#snapshot());
    this.#lastStep = step;
    this.redoable = [];
    edit();
    this.notify(fromPanel);
  }

  undo() {
    this.#travel(this.undoable, this.redoable);
  }

  redo() {
    this.#travel(this.redoable, this.undoable);
  }

  #snapshot() {
    const { definition, selection, page } = this;
    return structuredClone({ definition, selection, page });
  }

  #travel(from, to) {
    if (!from.length) return;
    to.push(this.#snapshot());
    Object.assign(this, from.pop());
    this.#lastStep = null;
    this.notify();
  }
}
