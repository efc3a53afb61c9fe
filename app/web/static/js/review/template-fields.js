// What the template says about each field of a form. A version never changes, so it is fetched once.

import { get, path } from "../api.js";

const known = new Map();
const confirmed = new Map();
const FRESH_MS = 300_000;

/** For a cell's name, such as subjects[3].score: [table, row, column]. */
export const cellPlace = (name) => name.match(/^([^[]+)\[(\d+)\]\.(.+)$/)?.slice(1);

export const columnTitle = (name) => name.replace("[].", ": ");

/** A form's own fields and the cells of its tables, in one Map by name. */
export function flatValues(form) {
  const values = new Map(Object.entries(form.fields));
  for (const [name, rows] of Object.entries(form.tables))
    for (const { row, fields } of rows)
      for (const [column, field] of Object.entries(fields)) values.set(`${name}[${row}].${column}`, field);
  return values;
}

/** Gives {fields: Map of name to definition, pageSizes}. */
export function templateFields({ template, template_version: version }) {
  const key = `${version} ${template}`;
  if (!known.has(key)) {
    const fetched = get(path`/templates/${template}/fields`, { version }).then(({ fields, page_sizes }) => {
      const byName = new Map(fields.map((field) => [field.name, field]));
      // A column's list comes only with its first cell.
      for (const field of fields) field.choices = byName.get(inFirstRow(field.name)).choices;
      return { fields: byName, pageSizes: page_sizes };
    });
    fetched.catch(() => known.delete(key));
    known.set(key, fetched);
  }
  return known.get(key);
}

const inFirstRow = (name) => name.replace(/\[\d+\]/, "[1]");
const columnKey = (item) => `${item.template_version} ${item.template}/${inFirstRow(item.name)}`;

/** What people have confirmed for this field before: {values}, which fill once it is `loaded`. */
export function confirmedValues(item) {
  const key = columnKey(item);
  if (!confirmed.has(key)) {
    const values = [];
    const route = path`/templates/${item.template}/fields/${item.name}/confirmed`;
    const loaded = get(route, { version: item.template_version }).then(
      (found) => values.push(...found.values),
      () => {},
    );
    confirmed.set(key, { values, loaded });
    setTimeout(() => confirmed.delete(key), FRESH_MS);
  }
  return confirmed.get(key);
}

export function remember(item, value) {
  const values = confirmed.get(columnKey(item))?.values;
  if (value && values && !item.blind && !values.includes(value)) values.unshift(value);
}
