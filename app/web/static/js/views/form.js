// The whole form: its pages beside its values, any of which can be changed.

import { get, mayEdit, path, send, url } from "../api.js";
import { pageActions } from "../batches/unread.js";
import { fill, h, placement } from "../dom.js";
import { fieldForm } from "../review/field-form.js";
import { templateFields } from "../review/template-fields.js";
import { go } from "../router.js";
import { action, heading } from "../ui/controls.js";
import { confirmed, openDialog } from "../ui/dialog.js";
import { badge, caption, sentence, shownValue, source, statusBadge } from "../ui/format.js";
import { notice } from "../ui/states.js";

function state(field) {
  if (field.needs_review) return badge("Doubtful", "needs_review");
  return field.reviewed_at && badge(field.value === field.machine_value ? "Confirmed" : "Corrected", "ok");
}

/** A field's line in the list and its box on the page, which light up together. */
function fieldViews(item, pageSize, saved) {
  const line = h(mayEdit() ? "button.field-line" : "div.field-line", { onclick: edit });
  const spot = h("span.spot", {
    style: placement(item.field.box ?? item.definition.box, pageSize),
    onclick: edit,
  });

  function draw() {
    const { field, definition } = item;
    fill(
      line,
      h("span.muted", caption(definition)),
      h("span.strong", shownValue(definition, field.value) || h("span.muted", "—")),
      state(field),
    );
    spot.classList.toggle("doubtful", field.needs_review);
  }

  function edit() {
    if (!mayEdit()) return;
    line.focus({ preventScroll: true });
    const onSaved = () => {
      dialog.close();
      saved(item.field.form_status);
    };
    const form = fieldForm(item, { verb: "Save", onSaved });
    const dialog = openDialog(caption(item.definition), form.element, "wide");
    dialog.addEventListener("close", draw);
    form.editor.focus();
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

export async function show(view, id) {
  const route = path`/forms/${id}`;
  const form = await get(route);
  const batch = path`/batches/${form.batch_id}`;
  const status = h("span", statusBadge(form.status));
  const hasFields = Object.keys(form.fields).length > 0;
  const { fields, pageSizes } = hasFields ? await templateFields(form) : { fields: new Map() };
  const views = [...fields.values()]
    .filter(({ name }) => Object.hasOwn(form.fields, name))
    .map((definition) => {
      const item = {
        form_id: form.id,
        name: definition.name,
        field: form.fields[definition.name],
        definition,
      };
      return fieldViews(item, pageSizes[definition.page - 1], (next) => fill(status, statusBadge(next)));
    });

  async function remove() {
    const text = "Its pictures and values are removed for good.";
    if (await confirmed("Delete this form?", text, "Delete", () => send("DELETE", route))) go(batch);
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
      actions: mayEdit() && action("Delete form", remove, "quiet danger"),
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
    h(
      "div.split",
      h("div.pages.stack", { tabindex: 0, role: "region", "aria-label": "The pages" }, form.pages.map(sheet)),
      hasFields &&
        h(
          "section.card.field-lines",
          { "aria-label": "Values" },
          views.map(({ line }) => line),
        ),
    ),
  ];
}
