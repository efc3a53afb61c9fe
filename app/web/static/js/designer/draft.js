// A template being edited: its definition and files, what is selected, and undo.

import { columnBox, roundedTable, tableBox } from "./table-shape.js";

export const pageOf = (item) => item.page ?? 1;
export const isColumn = (field) => "x" in field;
export const boxedItems = (field) => (field.type === "choice" && !isColumn(field) ? field.options : [field]);
export const isAnchor = ({ field, table }) => !field && !table;
export const boxOf = ({ item, field, table }) =>
  table ? (field ? columnBox(table, field) : tableBox(table)) : item.box;

export function boxAround(boxes) {
  const [left, top] = [0, 1].map((axis) => Math.min(...boxes.map((box) => box[axis])));
  const [right, bottom] = [0, 1].map((axis) => Math.max(...boxes.map((box) => box[axis] + box[axis + 2])));
  return [left, top, right - left, bottom - top];
}

/** The names of the choice lists and rosters that a template needs. */
export function listFiles({ fields = [], tables = [], checks = [] }) {
  const columns = tables.flatMap((table) => table.columns);
  return [...fields, ...columns, ...checks].map((part) => part.choices_file ?? part.file).filter(Boolean);
}

/** Sends "change", whose detail is true when the side panel made the change and need not be drawn again. */
export class Draft extends EventTarget {
  /** The selected fields, options of choices, tables, columns and anchors: whatever has a box of its own. */
  selection = new Set();
  /** The fields and columns in which nobody wrote on the filled pages. */
  unused = new Set();
  /** What the server is being waited for, in words. */
  waits = [];
  page = 1;
  undoable = [];
  redoable = [];
  #lastStep = null;

  /** `files` maps names to blobs; `pages` are {size, picture}; `schema` is what the server allows. */
  constructor({ definition, files, pages, schema, isSaved }) {
    super();
    Object.assign(this, { files, pages, schema });
    this.load(definition);
    this.saved = isSaved ? this.json : null;
    /** Corrections may be stored under these, so what is renamed from one of them keeps it as its id. */
    this.savedNames = new Set(isSaved ? this.parts.map(({ field, table }) => (field ?? table)?.name) : []);
  }

  load(definition) {
    this.definition = { ...definition };
    for (const key of ["anchors", "fields", "tables"]) this.definition[key] ??= [];
    for (const field of [...this.fields, ...this.columns]) field.type ??= "text";
    this.selection = new Set();
  }

  get tables() {
    return this.definition.tables;
  }

  get columns() {
    return this.tables.flatMap(({ columns }) => columns);
  }

  get fields() {
    return this.definition.fields;
  }

  get json() {
    const kept = Object.entries({ ...this.definition, tables: this.tables.map(roundedTable) }).filter(
      ([key, value]) => key === "fields" || value?.length !== 0,
    );
    return JSON.stringify(Object.fromEntries(kept), null, 1);
  }

  get pageSize() {
    return this.pages[this.page - 1].size;
  }

  /** Every box as {item, field, table, page}. A column has a field and a table, and an anchor has neither. */
  get parts() {
    return [
      ...this.fields.flatMap((field) =>
        boxedItems(field).map((item) => ({ item, field, page: pageOf(field) })),
      ),
      ...this.tables.flatMap((table) => [
        { item: table, table, page: pageOf(table) },
        ...table.columns.map((item) => ({ item, field: item, table, page: pageOf(table) })),
      ]),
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
    const lists = new Set(listFiles(this.definition));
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

  async waitFor(words, request) {
    this.waits.push(words);
    this.dispatchEvent(new Event("wait"));
    try {
      return await request;
    } finally {
      this.waits.splice(this.waits.indexOf(words), 1);
      this.dispatchEvent(new Event("wait"));
    }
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
    const { definition, selection, unused, page } = this;
    return structuredClone({ definition, selection, unused, page });
  }

  #travel(from, to) {
    if (!from.length) return;
    to.push(this.#snapshot());
    Object.assign(this, from.pop());
    this.#lastStep = null;
    this.notify();
  }
}
