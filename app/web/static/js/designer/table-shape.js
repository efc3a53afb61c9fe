// Where a table, its columns and its cells lie, and how they follow a new outline.

export function tableBox({ rows, columns }) {
  const left = Math.min(...columns.map(({ x }) => x));
  const right = Math.max(...columns.map(({ x, width }) => x + width));
  const [lastTop, lastHeight] = rows.at(-1);
  return [left, rows[0][0], right - left, lastTop + lastHeight - rows[0][0]];
}

export function columnBox(table, column) {
  const [, top, , height] = tableBox(table);
  return [column.x, top, column.width, height];
}

/** The box of every cell, as if the table were level. */
export const cellBoxes = ({ rows, columns }) =>
  rows.flatMap(([y, height]) => columns.map(({ x, width }) => [x, y, width, height]));

/** Takes a [start, length] along one axis from the box `from` to the box `to`. */
function stretching(from, to, axis) {
  const scale = to[axis + 2] / from[axis + 2];
  return ([start, length]) => [to[axis] + (start - from[axis]) * scale, length * scale];
}

/** The options of a choice have `x` and `width` as their column does, or a box in the first row. */
function stretchColumn(column, across, down) {
  for (const part of [column, ...(column.options ?? [])]) {
    if (part.box) {
      const [x, width] = across([part.box[0], part.box[2]]);
      const [y, height] = down([part.box[1], part.box[3]]);
      part.box = [x, y, width, height];
    } else [part.x, part.width] = across([part.x, part.width]);
  }
}

export function setTableBox(table, box) {
  const [across, down] = [0, 1].map((axis) => stretching(tableBox(table), box, axis));
  table.rows = table.rows.map(down);
  for (const column of table.columns) {
    stretchColumn(column, across, down);
    for (const key of ["top", "height"]) column[key] &&= down([0, column[key]])[1];
  }
}

export function setColumnBox(table, column, box) {
  stretchColumn(column, stretching(columnBox(table, column), box, 0), (span) => span);
}

/** `count` equal parts of a length, each as [start, length]. */
export const evenParts = (start, length, count) =>
  Array.from({ length: count }, (_, index) => [start + (index * length) / count, length / count]);

/** Gives each option of a choice an equal part of its column. */
export function spreadOptions(column, values) {
  column.options = evenParts(column.x, column.width, values.length).map(([x, width], index) => ({
    value: values[index],
    x,
    width,
  }));
}

/** In whole pixels. While it is edited a table keeps fractions, or stretching would add up their errors. */
export function roundedTable(table) {
  const whole = (key, value) =>
    typeof value === "number" && /^(x|width|top|height)$/.test(key) ? Math.round(value) : value;
  const rounded = JSON.parse(JSON.stringify(table), whole);
  rounded.rows = table.rows.map((row) => row.map(Math.round));
  for (const option of rounded.columns.flatMap((column) => column.options ?? []))
    option.box &&= option.box.map(Math.round);
  return rounded;
}
