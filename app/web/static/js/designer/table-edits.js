// The changes that can be made to a table: drawing it, snapping it to the print, its rows and its columns.

import { formData, post } from "../api.js";
import { counted } from "../ui/format.js";
import { toast } from "../ui/states.js";
import { boxAround, boxedItems, pageOf } from "./draft.js";
import { onPage, pageKey, unused } from "./edits.js";
import { keepingRules } from "./references.js";
import { cellBoxes, columnBox, evenParts, setColumnBox, spreadOptions, tableBox } from "./table-shape.js";

const UNRULED = { rows: 5, columns: 3 };
const LOWEST_ROW = 6;

const namesOf = (parts) => parts.map(({ name }) => name);
const spans = ({ x, width }, point) => x <= point && point <= x + width;
const middleOf = ({ x, width }) => x + width / 2;

function holdsMiddleOf([left, top, width, height], box) {
  const [x, y] = [box[0] + box[2] / 2, box[1] + box[3] / 2];
  return left <= x && x <= left + width && top <= y && y <= top + height;
}

/** The rows and columns that are ruled inside the outline, or null. */
async function ruledWithin(draft, page, outline) {
  const sides = outline.map((side) => ["outline", Math.max(0, Math.round(side))]);
  const images = draft.uploads.filter(([part]) => part === "image");
  const asked = post("/designer/tables", formData([...images, ["page", page], ...sides]));
  return (await draft.waitFor("Looking for the table's lines…", asked)).table;
}

/** Single fields that lie in the table's cells would read the same writing twice. */
function dropCoveredFields(draft, table) {
  const cells = cellBoxes(table);
  const isCovered = (field) =>
    pageOf(field) === pageOf(table) &&
    cells.some((cell) => holdsMiddleOf(cell, boxAround(boxedItems(field).map(({ box }) => box))));
  const covered = draft.fields.filter(isCovered).length;
  draft.definition.fields = draft.fields.filter((field) => !isCovered(field));
  if (covered) toast(`The table took the place of ${counted(covered, "field")}.`);
}

export async function addTable(draft, area) {
  const [outline, place] = [onPage(area, draft.pageSize), pageKey(draft)];
  const ruled = await ruledWithin(draft, draft.page, outline);
  if (!ruled) toast("No ruled table was found there. Set its rows and columns in the side panel.");
  const even = {
    rows: evenParts(outline[1], outline[3], UNRULED.rows),
    columns: evenParts(outline[0], outline[2], UNRULED.columns).map(([x, width], index) => ({
      name: `column_${index + 1}`,
      type: "text",
      x,
      width,
    })),
  };
  const table = { name: unused("table", namesOf(draft.tables)), ...place, ...(ruled ?? even) };
  draft.change(() =>
    keepingRules(draft, () => {
      draft.tables.push(table);
      dropCoveredFields(draft, table);
      draft.selection = new Set([table]);
    }),
  );
}

/**
 * Lays the table's rules on the print. Each column keeps its settings where it lay `before`, the table's
 * columns as they were when a drag began; if it was moved far off, where it lies now.
 */
export async function snapTable(draft, table, { before = table.columns, step } = {}) {
  const asked = JSON.stringify(table);
  const ruled = await ruledWithin(draft, pageOf(table), tableBox(table));
  // An edit or an undo during the wait comes first.
  if (!draft.tables.includes(table) || JSON.stringify(table) !== asked) return;
  if (!ruled) return step || toast("No ruled table was found inside this outline.");
  const liesOnPrint = (column) => ruled.columns.some((found) => spans(column, middleOf(found)));
  const places = before.some(liesOnPrint) ? before : table.columns;
  const [left, , width] = tableBox({ rows: table.rows, columns: places });
  const [unmatched, taken] = [new Set(places.keys()), namesOf(table.columns)];
  const columns = ruled.columns.flatMap((found) => {
    const index = [...unmatched].find((each) => spans(places[each], middleOf(found)));
    if (unmatched.delete(index)) return laidOn(table, table.columns[index], found);
    // A column that was deleted from the middle stays away.
    const isCovered = places.some((place) => spans(place, middleOf(found)));
    if (!isCovered && spans({ x: left, width }, middleOf(found))) return [];
    taken.push(unused(found.name, taken));
    return { ...found, name: taken.at(-1) };
  });
  if (!columns.length) return;
  const keepsLabels = table.row_labels?.length === ruled.rows.length;
  const row_labels = keepsLabels ? table.row_labels : ruled.row_labels;
  const edit = () => Object.assign(table, { rows: ruled.rows, tilt: ruled.tilt, row_labels, columns });
  draft.change(() => keepingRules(draft, edit), { step });
}

function laidOn(table, column, found) {
  setColumnBox(table, column, columnBox(table, found));
  Object.assign(column, { top: found.top, height: found.height });
  if (column.options) {
    const values = column.options.map(({ value }) => value);
    if (found.options?.length !== values.length) spreadOptions(column, values);
    else column.options = found.options.map((option, index) => ({ ...option, value: values[index] }));
  }
  return column;
}

export function setRowCount(draft, table, count) {
  const [, top, , height] = tableBox(table);
  const rows = evenParts(
    top,
    height,
    Math.max(1, Math.min(Math.round(count), Math.floor(height / LOWEST_ROW))),
  );
  draft.change(() => keepingRules(draft, () => Object.assign(table, { rows, row_labels: undefined })));
}

/** Moves the line above a row, with the foot of the row above. */
export function moveRowRule(draft, table, index, y, options) {
  const [[aboveTop, aboveHeight], [top, height]] = table.rows.slice(index - 1, index + 1);
  const shift = Math.max(LOWEST_ROW - aboveHeight, Math.min(y - top, height - LOWEST_ROW));
  const moved = [
    [aboveTop, aboveHeight + shift],
    [top + shift, height - shift],
  ];
  draft.change(() => table.rows.splice(index - 1, 2, ...moved), options);
}

/** The new column is the right half of the old one. */
export function splitColumn(draft, table, column) {
  draft.change(() => {
    const [x, y, width, height] = columnBox(table, column);
    setColumnBox(table, column, [x, y, width / 2, height]);
    const name = unused("column", namesOf(table.columns));
    const added = { name, type: "text", x: x + width / 2, width: width / 2 };
    table.columns.splice(table.columns.indexOf(column) + 1, 0, added);
    draft.selection = new Set([added]);
  });
}

/** The first of the columns takes the room of them all. */
export function joinColumns(draft, table, columns) {
  const edit = () => {
    setColumnBox(table, columns[0], tableBox({ rows: table.rows, columns }));
    table.columns = table.columns.filter((column) => !columns.includes(column, 1));
    draft.selection = new Set([columns[0]]);
  };
  draft.change(() => keepingRules(draft, edit));
}
