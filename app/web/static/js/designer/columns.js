// The side panel that lists the fields in the order of their columns.

import { h } from "../dom.js";
import { told } from "../language/messages.js";
import { action } from "../ui/controls.js";
import { counted, TYPE_NAMES } from "../ui/format.js";
import { boxedItems } from "./draft.js";
import { moveColumn, sortColumns } from "./edits.js";

export const fieldButton = (draft, field) =>
  h(
    "button.column",
    { onclick: () => draft.select(boxedItems(field)) },
    h("span.cut", field.name),
    h("small", draft.unused.has(field) ? "Nobody wrote here" : TYPE_NAMES[field.type]),
  );

function tableList(draft) {
  const line = (table) =>
    h(
      "li",
      h(
        "button.column",
        { onclick: () => draft.select([table]) },
        h("span.cut", table.name),
        h("small", `${counted(table.rows.length, "row")}, ${counted(table.columns.length, "column")}`),
      ),
    );
  return (
    draft.tables.length > 0 && [
      h("h2", counted(draft.tables.length, "table")),
      h("ul.columns", draft.tables.map(line)),
    ]
  );
}

export const columnList = (draft) => [tableList(draft), fieldList(draft)];

function fieldList(draft) {
  let dragged = null;
  const line = (field, place) => {
    const mover = (sign, word, to) =>
      h(
        "button.button.quiet",
        {
          "aria-label": `Move ${field.name} ${word}`,
          "data-key": `${word} ${field.name}`,
          onclick: () => moveColumn(draft, field, to),
        },
        sign,
      );
    const dragging = {
      draggable: "true",
      ondragstart: () => (dragged = field),
      ondragover: (event) => dragged && event.preventDefault(),
      ondrop: () => dragged && moveColumn(draft, dragged, place),
    };
    return h(
      "li",
      dragging,
      fieldButton(draft, field),
      mover("↑", told("up"), place - 1),
      mover("↓", told("down"), place + 1),
    );
  };
  if (!draft.fields.length)
    return h("p.muted", "No fields yet. Drag on the page to draw one, or choose “Add field”.");
  return [
    h(
      "div.heading",
      h("h2", counted(draft.fields.length, "field")),
      action("Sort as on the page", () => sortColumns(draft), "quiet", { "data-key": "sort" }),
    ),
    h("p.muted", "This is the order of the columns. Choose a field to set it up."),
    h("ol.columns", draft.fields.map(line)),
  ];
}
