// A table as it is drawn on the blank: one outline, with its columns and the rules of its rows inside.

import { h, placement } from "../dom.js";
import { columnBox, tableBox } from "./table-shape.js";

/**
 * `boxElement(part, style, ...children)` draws a box that can be selected. The rules between rows get grips,
 * which carry the index of the row below them, while the table alone is selected.
 */
export function tableElement(draft, table, boxElement) {
  const outline = tableBox(table);
  const [left, top, width, height] = outline;
  const inside = ([x, y, ...size]) => placement([x - left, y - top, ...size], [width, height]);
  const isAlone = draft.selection.size === 1 && draft.selection.has(table);
  const row = ([y, rowHeight], index) =>
    h(
      "span.table-row",
      { style: inside([left, y, width, rowHeight]) },
      isAlone && index > 0 && h("span.grip", { "data-row": index }),
    );
  const column = (item) => boxElement({ item, field: item, table }, inside(columnBox(table, item)));
  return boxElement(
    { item: table, table },
    { ...placement(outline, draft.pageSize), rotate: `${table.tilt ?? 0}deg` },
    table.columns.map(column),
    table.rows.map(row),
  );
}
