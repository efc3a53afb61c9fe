// Keeps checks and keys that name fields right, when those are renamed or deleted.

export const columnName = (table, column) => `${table.name}.${column.name}`;

/** What a name in a check means, as {field}, or {table, field} and perhaps the row of one cell. */
export function resolve(draft, name, tableName) {
  const own = draft.fields.find((field) => field.name === name);
  if (own && !tableName) return { field: own };
  const row = name.match(/\[(\d+)\]/)?.[1];
  const plain = name.replace(/\[\d+\]/, "");
  for (const table of draft.tables.filter((each) => each.name === (tableName ?? each.name))) {
    const field = table.columns.find((column) => [column.name, columnName(table, column)].includes(plain));
    if (field) return { table, field, row };
  }
  return { field: own };
}

/** The full name, or undefined if what it meant is gone. */
export function spelled(draft, { table, field, row }) {
  if (!table) return draft.fields.includes(field) ? field.name : undefined;
  if (!draft.tables.includes(table) || !table.columns.includes(field) || row > table.rows.length) return;
  return row ? `${table.name}[${row}].${field.name}` : columnName(table, field);
}

/** Makes the edit. A rule that names something which is gone afterwards would be invalid, and goes too. */
export function keepingRules(draft, edit) {
  const { definition } = draft;
  const bound = (names, tableName) =>
    names.map((name) => {
      const place = resolve(draft, name, tableName);
      return { ...place, plainName: place.field?.name };
    });
  const checks = (definition.checks ?? []).map((check) => ({
    check,
    places: bound([...check.fields, check.total].filter(Boolean), check.table),
  }));
  const keys = ["page_key", "unique"].map((key) => [key, bound(definition[key] ?? [])]);
  edit();
  const names = (places) => places.map((place) => spelled(draft, place));
  definition.checks = checks
    .filter(({ places }) => names(places).every(Boolean))
    .map(({ check, places }) => {
      const fields = names(places);
      if (check.total) check.total = fields.pop();
      if (check.type === "roster") keepHeadings(check, places);
      return Object.assign(check, { fields, table: undefined });
    });
  for (const [key, places] of keys)
    definition[key] = names(places).every(Boolean) ? names(places) : undefined;
}

/** A roster's heading that was mapped to a field follows it to its new name. */
function keepHeadings({ columns }, places) {
  for (const { field, plainName } of places) {
    if (!columns?.[plainName] || plainName === field.name) continue;
    columns[field.name] = columns[plainName];
    delete columns[plainName];
  }
}
