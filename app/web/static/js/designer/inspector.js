// The side panel for what is selected.

import { h } from "../dom.js";
import { action, labelled, select } from "../ui/controls.js";
import { pickButton } from "../ui/files.js";
import { counted, TYPE_NAMES } from "../ui/format.js";
import { errorLine } from "../ui/states.js";
import { pageOf } from "./draft.js";
import {
  deleteSelection,
  duplicateSelection,
  groupAsChoice,
  onPage,
  renameField,
  reshapeSelection,
  setType,
} from "./edits.js";
import {
  ANCHOR_SETTINGS,
  FIELD_SETTINGS,
  OPTION_SETTINGS,
  settingControl,
  settingControls,
} from "./settings.js";

function nameControl(draft, field) {
  const problem = errorLine();
  const onchange = () => {
    const name = input.value.trim();
    const isTaken = draft.fields.some(
      (other) => other !== field && other.name.toLowerCase() === name.toLowerCase(),
    );
    problem.textContent = isTaken ? `Another field is called “${name}”.` : "";
    if (name && !isTaken) renameField(draft, field, name);
    input.value = field.name;
  };
  const input = h("input", { value: field.name, autocomplete: "off", "data-key": "name", onchange });
  return [labelled("Column name", input), problem];
}

function boxControls(draft, item) {
  const side = (label, index) => {
    const onchange = () => {
      reshapeSelection(draft, (box) => box.with(index, Number(input.value)), { fromPanel: true });
      input.value = item.box[index];
    };
    const input = h("input", { type: "number", min: 0, value: item.box[index], onchange });
    return labelled(label, input);
  };
  return h("div.four", ["Left", "Top", "Width", "Height"].map(side));
}

function pageControl(draft, owner) {
  const onchange = ({ target }) =>
    draft.change(() => {
      draft.page = owner.page = Number(target.value);
      for (const item of [owner, ...(owner.options ?? [])]) item.box &&= onPage(item.box, draft.pageSize);
    });
  const pages = draft.pages.map((_, index) => [index + 1, `Page ${index + 1}`]);
  return (
    pages.length > 1 && labelled("On page", select(pages, pageOf(owner), { "data-key": "page", onchange }))
  );
}

function listFileControl(draft, field) {
  const take = ([{ file }]) =>
    draft.change(() => {
      draft.files.set(file.name, file);
      Object.assign(field, { choices_file: file.name, choices: undefined, choices_list: undefined });
    });
  const drop = () =>
    draft.change(() => Object.assign(field, { choices_file: undefined, choices_column: undefined }));
  return h(
    "div.row",
    field.choices_file
      ? [h("span.cut.grow", `List file: ${field.choices_file}`), action("Remove", drop, "quiet")]
      : pickButton("Take the values from a file", take, { accept: ".csv,.tsv,.txt" }),
  );
}

function optionControls(draft, field) {
  const another = () => {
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

function fieldControls(draft, field) {
  const suits = (key) => draft.schema.key_types[key]?.includes(field.type) ?? true;
  const control = ([key, setting]) =>
    suits(key) &&
    (key === "choices_column"
      ? [listFileControl(draft, field), field.choices_file && settingControl(draft, field, key, setting)]
      : settingControl(draft, field, key, setting));
  const onchange = ({ target }) => setType(draft, field, target.value);
  return [
    nameControl(draft, field),
    labelled("Type", select(Object.entries(TYPE_NAMES), field.type, { "data-key": "type", onchange })),
    field.type === "choice" && optionControls(draft, field),
    Object.entries(FIELD_SETTINGS).map(control),
    pageControl(draft, field),
  ];
}

export function inspector(draft) {
  const [parts, fields] = [draft.selectedParts, draft.selectedFields];
  const isAnchor = parts.length === 1 && !fields.length;
  const isField = fields.length === 1 && parts.every(({ field }) => field);
  const canGroup = fields.length > 1 && fields.every(({ type }) => type === "checkbox" || type === "choice");
  return [
    h(
      "div.heading",
      h("h2", isAnchor ? "Anchor" : isField ? "Field" : counted(parts.length, "box", "boxes")),
      h(
        "div.row",
        action("Duplicate", () => duplicateSelection(draft), "quiet", { "data-key": "duplicate" }),
        action("Delete", () => deleteSelection(draft), "quiet danger"),
      ),
    ),
    isAnchor && [settingControls(draft, parts[0].item, ANCHOR_SETTINGS), pageControl(draft, parts[0].item)],
    isField && fieldControls(draft, fields[0]),
    canGroup && [
      h("p.muted", "Boxes that answer one question can share a column."),
      action("Group as one choice", () => groupAsChoice(draft)),
    ],
    parts.length === 1 && boxControls(draft, parts[0].item),
  ];
}
