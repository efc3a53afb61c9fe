// The register: all forms of one template, to search, filter, sort and download.

import { get, getAll, path, url } from "../api.js";
import { fill, h } from "../dom.js";
import { cellPlace } from "../review/template-fields.js";
import { go } from "../router.js";
import { heading, labelled, select } from "../ui/controls.js";
import { badge, caption, counted, shownValue, source, statusBadge, when } from "../ui/format.js";
import { empty, notice } from "../ui/states.js";
import { pagedList, searchBox, table } from "../ui/table.js";
import { conditionChips } from "./filters.js";

const LAST_TEMPLATE = "inkrow-register";
const SHOWN = [
  ["", "All forms"],
  ["ok", "Ready"],
  ["needs_review", "To review"],
  ["duplicates", "Duplicates"],
];

function valueCell(row, field) {
  const text = shownValue(field, row.values[field.name] ?? "");
  if (!row.review.includes(field.name)) return text;
  const href = path`#/forms/${row.id}?field=${field.name}`;
  return h("td.doubtful", h("a", { href, tabindex: -1 }, text || "empty", h("span.unseen", " (doubtful)")));
}

function registerTable(rows, fields, state, sortBy) {
  const columns = [
    ["file", "File"],
    ["status", "Status"],
    ...fields.map((field) => [field.name, caption(field)]),
    [null, "Batch"],
    ["@updated", "Changed"],
  ];
  const cells = (row) => [
    h("a.strong", { href: path`#/forms/${row.id}` }, source(row)),
    [
      statusBadge(row.status),
      row.duplicate_of && badge("Duplicate"),
      row.near && badge("Near match", "busy"),
    ],
    ...fields.map((field) => valueCell(row, field)),
    h("a", { href: path`#/batches/${row.batch}` }, row.batch_name),
    h("span.muted", when(row.updated)),
  ];
  const element = table(
    "Forms",
    columns.map(([, text]) => text),
    rows.map(cells),
    "results register",
  );
  element.querySelectorAll("th").forEach((head, index) => {
    const [key, text] = columns[index];
    if (key === state.sort) head.ariaSort = state.descending ? "descending" : "ascending";
    if (key) fill(head, h("button.sorter", { type: "button", onclick: () => sortBy(key) }, text));
  });
  return element;
}

export async function show(view, wanted) {
  const names = (await getAll("/templates")).map((template) => template.name);
  const name = wanted ?? names.find((each) => each === localStorage.getItem(LAST_TEMPLATE)) ?? names[0];
  if (!name)
    return empty("The register is empty", "It lists the forms of a template, and there is no template yet.");
  localStorage.setItem(LAST_TEMPLATE, name);
  view.hash = path`#/register/${name}`;
  const route = path`/templates/${name}`;
  const [{ fields: all }, repeats] = await Promise.all([
    get(`${route}/fields`),
    get(`${route}/register/duplicates`, { limit: 1 }),
  ]);
  const fields = all.filter((field) => !cellPlace(field.name));
  const tables = [...new Set(all.map((field) => cellPlace(field.name)?.[0]).filter(Boolean))];
  const keys = ["q", "exact", "show", "where", "sort", "descending"];
  const state = Object.fromEntries(keys.map((key) => [key, view.query.get(key) ?? ""]));
  const conditions = () => state.where.split("\n").filter(Boolean);
  const query = () => {
    const { show, ...rest } = state;
    return {
      ...rest,
      where: conditions(),
      ...(show === "duplicates" ? { duplicates: true } : { status: show }),
    };
  };
  const [total, downloads] = [h("span.muted", { role: "status" }), h("div.row")];

  async function fetchPage(page) {
    const asked = JSON.stringify(state);
    const found = await get(`${route}/register`, { ...query(), ...page });
    if (asked === JSON.stringify(state)) total.textContent = counted(found.total, "form");
    // The same rows under another order still need their headings drawn again.
    return { ...found, asked };
  }

  const list = pagedList(fetchPage, (rows) =>
    rows.length
      ? registerTable(rows, fields, state, sortBy)
      : empty(
          "No forms match",
          "Try other words or fewer filters. Forms appear here as their pages are read.",
        ),
  );

  function change(part) {
    view.remember(Object.assign(state, part));
    const link = (text, more) =>
      h("a.button", { href: url(`${route}/register/export`, { ...query(), ...more }), download: true }, text);
    fill(
      downloads,
      ["csv", "xlsx"].map((format) => link(`Download ${format.toUpperCase()}`, { format })),
      tables.map((table) => link(`CSV of ${table}`, { table })),
    );
    return list.load(0);
  }

  async function sortBy(key) {
    const scrolled = list.element.querySelector(".table").scrollLeft;
    await change({ sort: key, descending: state.sort === key && !state.descending ? "true" : "" });
    list.element.querySelector(".table")?.scrollTo({ left: scrolled });
    list.element.querySelector("[aria-sort] button")?.focus({ preventScroll: true });
  }

  await change({});
  const filters = conditionChips(fields, conditions(), (where) => change({ where: where.join("\n") }));
  const others = [...new Set([name, ...names])].sort().map((each) => [each, each]);
  const exact = h("input", {
    type: "checkbox",
    checked: Boolean(state.exact),
    onchange: () => change({ exact: exact.checked ? "true" : "" }),
  });
  return [
    heading("Register", {
      detail: "A download holds all the forms that match, in this order.",
      actions: downloads,
    }),
    repeats.total > 0 &&
      notice(
        "warn",
        h("strong", `${counted(repeats.total, "form seems", "forms seem")} to repeat an earlier one`),
        h("a.button", { href: path`#/register/${name}/duplicates` }, "Compare them"),
      ),
    h(
      "div.row.register-bar",
      labelled(
        "Template",
        select(others, name, { onchange: ({ target }) => go(path`/register/${target.value}`) }),
      ),
      labelled(
        "Show",
        select(SHOWN, state.show, { onchange: ({ target }) => change({ show: target.value }) }),
      ),
      searchBox("Search all forms", state.q, (q) => change({ q })),
      labelled("Exact matches only", exact),
      filters.button,
      total,
    ),
    filters.chips,
    list.element,
  ];
}
