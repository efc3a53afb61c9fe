// The side panel for what is selected.

import { fill, h } from "../dom.js";
import { action, labelled, select } from "../ui/controls.js";
import { pickButton } from "../ui/files.js";
import { caption, counted, TYPE_NAMES } from "../ui/format.js";
import { errorLine } from "../ui/states.js";
import { boxOf, isAnchor, isColumn, pageOf } from "./draft.js";
import {
  deleteSelection,
  duplicateSelection,
  groupAsChoice,
  onPage,
  rename,
  reshapeSelection,
  setType,
  unused,
} from "./edits.js";
import {
  ANCHOR_SETTINGS,
  FIELD_SETTINGS,
  OPTION_SETTINGS,
  settingControl,
  settingControls,
  showAsMixed,
} from "./settings.js";
import { joinColumns, splitColumn } from "./table-edits.js";
import { tableControls } from "./table-panel.js";
import { setTableBox, spreadOptions, tableBox } from "./table-shape.js";

/** `part` is a field, a column or a table, and `siblings` are those whose names it must not have. */
function nameControl(draft, label, part, siblings) {
  const [problem, offer] = [errorLine(), h("div.row.offer", { "aria-live": "polite" })];
  const onchange = () => {
    const name = input.value.trim();
    const isTaken = siblings.some(
      (other) => other !== part && other.name.toLowerCase() === name.toLowerCase(),
    );
    problem.textContent = isTaken ? `Another field is called “${name}”.` : "";
    if (name && !isTaken) rename(draft, part, name);
    input.value = part.name;
    // Clerks see the label, so one that was misread from the blank would outlive the name that came from it.
    const wanted = caption({ name: part.name });
    const relabel = () => draft.change(() => (part.label = wanted));
    const differs = part.label && part.label.toLowerCase() !== wanted.toLowerCase();
    fill(offer, differs && action(`Change the label to “${wanted}” too`, relabel, "quiet"));
  };
  const input = h("input", { value: part.name, autocomplete: "off", "data-key": "name", onchange });
  return [labelled(label, input), problem, offer];
}

function boxControls(draft, part) {
  const side = (label, index) => {
    const shown = () => Math.round(boxOf(part)[index]);
    const onchange = () => {
      reshapeSelection(draft, (box) => box.with(index, Number(input.value)), { fromPanel: true });
      input.value = shown();
    };
    // A column is as high as its table.
    const disabled = Boolean(part.table && part.field && index % 2);
    const input = h("input", { type: "number", min: 0, value: shown(), disabled, onchange });
    return labelled(label, input);
  };
  return h("div.four", ["Left", "Top", "Width", "Height"].map(side));
}

function pageControl(draft, owner) {
  const onchange = ({ target }) =>
    draft.change(() => {
      draft.page = owner.page = Number(target.value);
      for (const item of [owner, ...(owner.options ?? [])]) item.box &&= onPage(item.box, draft.pageSize);
      if (owner.rows) setTableBox(owner, onPage(tableBox(owner), draft.pageSize));
    });
  const pages = draft.pages.map((_, index) => [index + 1, `Page ${index + 1}`]);
  return (
    pages.length > 1 && labelled("On page", select(pages, pageOf(owner), { "data-key": "page", onchange }))
  );
}

function listFileControl(draft, fields) {
  const [field] = fields;
  const setAll = (keys) => fields.forEach((each) => Object.assign(each, keys));
  const take = ([{ file }]) =>
    draft.change(() => {
      draft.files.set(file.name, file);
      setAll({ choices_file: file.name, choices: undefined, choices_list: undefined });
    });
  const drop = () => draft.change(() => setAll({ choices_file: undefined, choices_column: undefined }));
  return h(
    "div.row",
    field.choices_file
      ? [h("span.cut.grow", `List file: ${field.choices_file}`), action("Remove", drop, "quiet")]
      : pickButton("Take the values from a file", take, { accept: ".csv,.tsv,.txt" }),
  );
}

function optionControls(draft, field) {
  const another = () => {
    const values = field.options.map(({ value }) => value);
    if (isColumn(field))
      return draft.change(() =>
        spreadOptions(field, [...values, unused(`${values.length + 1}`, values, " ")]),
      );
    draft.selection = new Set([field.options.at(-1)]);
    duplicateSelection(draft);
  };
  return [
    field.options.map((option, index) =>
      settingControl(draft, option, "value", OPTION_SETTINGS.value.with(0, `Value of box ${index + 1}`)),
    ),
    h("div.row", action("Add a box", another, "", { "data-key": "another" })),
  ];
}

/** For one field or column, or for many at once: then, the keys that suit them all. */
function fieldControls(draft, fields, table) {
  const [field, isOne] = [fields[0], fields.length === 1];
  const suits = (key) =>
    fields.every(({ type }) => draft.schema.key_types[key]?.includes(type) ?? true) &&
    (key !== "ditto" || fields.every(isColumn)) &&
    (key !== "label" || isOne);
  const control = ([key, setting]) =>
    suits(key) &&
    (key === "choices_column"
      ? [listFileControl(draft, fields), field.choices_file && settingControl(draft, fields, key, setting)]
      : settingControl(draft, fields, key, setting));
  const onchange = ({ target }) => setType(draft, fields, target.value);
  const type = select(Object.entries(TYPE_NAMES), field.type, { "data-key": "type", onchange });
  if (fields.some((each) => each.type !== field.type)) showAsMixed(type);
  return [
    isOne
      ? nameControl(draft, "Column name", field, table?.columns ?? draft.fields)
      : h("p.muted", "What you set here is set for them all."),
    labelled("Type", type),
    isOne && field.type === "choice" && optionControls(draft, field),
    Object.entries(FIELD_SETTINGS).map(control),
    isOne && !table && pageControl(draft, field),
  ];
}

function columnActions(draft, table, columns) {
  return h(
    "div.row",
    action("Back to the table", () => draft.select([table]), "quiet"),
    columns.length === 1
      ? action("Split in two", () => splitColumn(draft, table, columns[0]), "quiet")
      : action("Join into one", () => joinColumns(draft, table, columns), "quiet"),
  );
}

function title(parts, fields) {
  if (!parts.every(({ field }) => field)) {
    if (parts.length > 1) return counted(parts.length, "box", "boxes");
    return parts[0].table ? "Table" : "Anchor";
  }
  if (fields.every(isColumn)) return fields.length > 1 ? counted(fields.length, "column") : "Column";
  return fields.length > 1 ? counted(fields.length, "field") : "Field";
}

export function inspector(draft) {
  const [parts, fields] = [draft.selectedParts, draft.selectedFields];
  const [first] = parts;
  const table = parts.every((part) => part.table === first.table) ? first?.table : undefined;
  const hasTables = parts.some((part) => part.table);
  const canGroup =
    !hasTables && fields.length > 1 && fields.every(({ type }) => type === "checkbox" || type === "choice");
  return [
    h(
      "div.heading",
      h("h2", title(parts, fields)),
      h(
        "div.row",
        !hasTables &&
          action("Duplicate", () => duplicateSelection(draft), "quiet", { "data-key": "duplicate" }),
        action("Delete", () => deleteSelection(draft), "quiet danger"),
      ),
    ),
    parts.length === 1 &&
      isAnchor(first) && [
        settingControls(draft, first.item, ANCHOR_SETTINGS),
        pageControl(draft, first.item),
      ],
    table &&
      (fields.length
        ? columnActions(draft, table, fields)
        : [
            nameControl(draft, "Table name", table, draft.tables),
            tableControls(draft, table),
            pageControl(draft, table),
          ]),
    canGroup && [
      h("p.muted", "Boxes that answer one question can share a column."),
      action("Group as one choice", () => groupAsChoice(draft)),
    ],
    fields.length > 0 && fieldControls(draft, fields, table),
    parts.length === 1 && boxControls(draft, first),
  ];
}
