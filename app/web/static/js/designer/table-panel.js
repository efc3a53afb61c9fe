// The side panel for a selected table.

import { h } from "../dom.js";
import { action, labelled } from "../ui/controls.js";
import { counted } from "../ui/format.js";
import { fieldButton } from "./columns.js";
import { settingControls, TABLE_SETTINGS } from "./settings.js";
import { setRowCount, snapTable } from "./table-edits.js";

export function tableControls(draft, table) {
  const rows = h("input", {
    type: "number",
    min: 1,
    value: table.rows.length,
    "data-key": "rows",
    onchange: () => setRowCount(draft, table, Number(rows.value)),
  });
  return [
    h(
      "div.heading",
      h("h3", counted(table.columns.length, "column")),
      action("Select all columns", () => draft.select(table.columns), "quiet", { "data-key": "all" }),
    ),
    h(
      "p.muted",
      "Choose a column to set it up. With Shift, choose several on the page and set them at once.",
    ),
    h(
      "ol.columns",
      table.columns.map((column) => h("li", fieldButton(draft, column))),
    ),
    labelled(
      "Rows",
      rows,
      "Another number divides the table evenly. Drag a dot on its left edge to move one line.",
    ),
    h(
      "div.row",
      action("Snap to the print", () => snapTable(draft, table), "", { "data-key": "snap" }),
    ),
    settingControls(draft, table, TABLE_SETTINGS),
  ];
}
