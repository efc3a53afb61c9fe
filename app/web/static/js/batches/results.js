// The table of a batch's rows.

import { get, path } from "../api.js";
import { h } from "../dom.js";
import { templateFields } from "../review/template-fields.js";
import { badge, sentence, shownValue, source, statusBadge } from "../ui/format.js";
import { empty } from "../ui/states.js";
import { pagedList, table } from "../ui/table.js";

function valueCell(form, name, definition) {
  const field = form.fields[name];
  if (!field) return "";
  const text = shownValue(definition, field.value);
  if (!field.needs_review)
    return h("td", { class: field.value !== field.machine_value && "corrected" }, text);
  const href = path`#/forms/${form.id}?field=${name}`;
  return h(
    "td.doubtful",
    h("a", { href, title: field.reason, tabindex: -1 }, text || "empty", h("span.unseen", " (doubtful)")),
  );
}

async function resultsTable(forms) {
  const columns = [...new Set(forms.flatMap((form) => Object.keys(form.fields)))];
  const rows = await Promise.all(
    forms.map(async (form) => {
      const start = [
        h("a.strong", { href: path`#/forms/${form.id}` }, source(form)),
        [statusBadge(form.status), form.duplicate && badge("Duplicate")],
      ];
      if (!Object.keys(form.fields).length)
        return [...start, h("td.muted.reason", { colspan: columns.length || 1 }, sentence(form.reason))];
      const { fields } = await templateFields(form);
      return [...start, ...columns.map((name) => valueCell(form, name, fields.get(name)))];
    }),
  );
  return table("Results", ["File", "Status", ...(columns.length ? columns : ["Reason"])], rows, "results");
}

export function resultsList(batchId, filter) {
  const nothing = () =>
    filter.q || filter.status
      ? empty("No rows match", "Try other words, or choose “All” above.")
      : empty("No rows yet", "They appear here as the pages are read.");
  return pagedList(
    (page) => get(path`/batches/${batchId}/forms`, { ...filter, ...page, tables: false }),
    (forms) => (forms.length ? resultsTable(forms) : nothing()),
  );
}
