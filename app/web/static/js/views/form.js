// The whole form: its pages beside its values, any of which can be changed.

import { get, mayEdit, path, post, url } from "../api.js";
import { pageActions } from "../batches/unread.js";
import { fill, h, placement } from "../dom.js";
import { fieldDialog } from "../review/field-dialog.js";
import { cellPlace, flatValues, templateFields } from "../review/template-fields.js";
import { go } from "../router.js";
import { action, heading } from "../ui/controls.js";
import { confirmed } from "../ui/dialog.js";
import { badge, caption, sentence, shownValue, source, statusBadge } from "../ui/format.js";
import { notice } from "../ui/states.js";
import { table } from "../ui/table.js";

function state(field) {
  if (field.answer === "ask") return badge("Asked", "needs_review");
  if (field.answer === "illegible") return badge("Illegible");
  if (field.needs_review) return badge("Doubtful", "needs_review");
  return field.reviewed_at && badge(field.value === field.machine_value ? "Confirmed" : "Corrected", "ok");
}

/** A field's line in the list and its box on the page, which light up together. */
function fieldViews(item, pageSize, saved) {
  const isCell = Boolean(cellPlace(item.name));
  const line = h(mayEdit() ? "button" : "div", { class: isCell ? "table-cell" : "field-line", onclick: edit });
  const spot = h("span.spot", {
    // What a roster fills stands on no page.
    hidden: !pageSize,
    style: pageSize && placement(item.field.box ?? item.definition.box, pageSize),
    onclick: edit,
  });

  function draw() {
    const { field, definition } = item;
    const value = h("span.strong", shownValue(definition, field.value) || h("span.muted", "—"));
    if (isCell) fill(line, h("span.unseen", caption(definition), field.needs_review && ", doubtful"), value);
    else fill(line, h("span.muted", caption(definition)), value, state(field));
    line.classList.toggle("doubtful", field.needs_review);
    spot.classList.toggle("doubtful", field.needs_review);
  }

  function edit() {
    if (!mayEdit()) return;
    line.focus({ preventScroll: true });
    fieldDialog(item).then(() => {
      draw();
      saved();
    });
  }

  const light = (on) => () => [line, spot].forEach((element) => element.classList.toggle("here", on));
  for (const element of [line, spot]) {
    for (const type of ["mouseenter", "focus"]) element.addEventListener(type, light(true));
    for (const type of ["mouseleave", "blur"]) element.addEventListener(type, light(false));
  }
  line.addEventListener("focus", () =>
    spot.closest(".pages").scrollTo({ top: spot.offsetTop + spot.parentNode.offsetTop - innerHeight / 3 }),
  );
  draw();
  return { line, spot, item };
}

function cellTables(form, views) {
  const lines = new Map(views.map(({ item, line }) => [item.name, line]));
  return Object.entries(form.tables).map(([name, rows]) => {
    const columns = Object.keys(rows[0].fields);
    const cells = rows.map(({ row }) => [row, ...columns.map((column) => lines.get(`${name}[${row}].${column}`))]);
    return [h("h2", name), table(name, ["Row", ...columns], cells, "results form-table")];
  });
}

function setAside({ set_aside: kept }) {
  const listed = kept.map(({ name, value, reviewed_by }) => `\n${name}: “${value}”, by ${reviewed_by}`);
  const why = "These corrections are kept but not exported, since the last reading has no field for them.";
  return kept.length > 0 && notice("warn", why + listed.join(""));
}

export async function show(view, id) {
  const route = path`/forms/${id}`;
  const form = await get(route, { all_rows: true });
  const batch = path`/batches/${form.batch_id}`;
  const status = h("span", statusBadge(form.status));
  const values = flatValues(form);
  const hasFields = values.size > 0;
  const showStatus = async () => fill(status, statusBadge((await get(route)).status));
  const { fields, pageSizes } = hasFields ? await templateFields(form) : { fields: new Map() };
  const views = [...fields.values()]
    .filter(({ name }) => values.has(name))
    .map((definition) => {
      const item = {
        form_id: form.id,
        name: definition.name,
        file: form.file,
        page: form.page,
        template: form.template,
        template_version: form.template_version,
        field: values.get(definition.name),
        definition,
      };
      return fieldViews(item, pageSizes[definition.page - 1], () => showStatus().catch(() => {}));
    });

  async function remove() {
    const text = "It goes to the trash, from which an admin can restore it.";
    if (await confirmed("Delete this form?", text, "Delete", () => post(`${route}/trash`))) go(batch);
  }

  const sheet = (page) => [
    h(
      "div.sheet",
      h("img", {
        src: url(path`/pages/${page.id}/image`),
        alt: source(page),
        width: page.width,
        height: page.height,
      }),
      views.filter(({ item }) => item.field.page_id === page.id).map(({ spot }) => spot),
    ),
    hasFields && pageActions(page, () => go(batch), true),
  ];
  const ownLines = views.filter(({ item }) => !cellPlace(item.name)).map(({ line }) => line);
  const asked = views.find(({ item }) => item.name === view.query.get("field"));
  if (asked) view.shown = () => asked.line.focus();
  return [
    heading(source(form), {
      back: [`#${batch}`, "Batch"],
      detail: [
        status,
        form.duplicate && badge("Duplicate"),
        hasFields && ` ${form.template}, version ${form.template_version}`,
      ],
      actions: [
        hasFields && h("a.button.quiet", { href: path`#/register/${form.template}` }, "Register"),
        mayEdit() && action("Delete form", remove, "quiet danger"),
      ],
    }),
    form.reason &&
      notice(
        "warn",
        h("span", sentence(form.reason)),
        !hasFields && pageActions(form.pages[0], () => go(batch)),
        form.status === "needs_review" &&
          !views.some(({ item }) => item.field.needs_review) &&
          "Confirm or correct any field to settle this.",
      ),
    setAside(form),
    h(
      "div.split",
      h("div.pages.stack", { tabindex: 0, role: "region", "aria-label": "The pages" }, form.pages.map(sheet)),
      hasFields &&
        h(
          "div.stack",
          ownLines.length > 0 && h("section.card.field-lines", { "aria-label": "Values" }, ownLines),
          cellTables(form, views),
        ),
    ),
  ];
}
