// The list of batches: the first page after signing in.

import { get, isAdmin, mayEdit, path, session } from "../api.js";
import { h } from "../dom.js";
import { newVersionNotices } from "../templates/new-versions.js";
import { heading } from "../ui/controls.js";
import { badge, counted, number, when } from "../ui/format.js";
import { empty, notice } from "../ui/states.js";
import { pagedList, table } from "../ui/table.js";

function state({ status, counts }) {
  if (status === "processing")
    return badge(`Reading: ${number(counts.pages_done)} of ${number(counts.pages)}`, "busy");
  const unread = counts.rejected + counts.failed;
  return h(
    "span.row",
    counts.fields_to_review > 0 &&
      badge(`${counted(counts.fields_to_review, "field")} to review`, "needs_review"),
    unread > 0 && badge(`${counted(unread, "page")} not read`, "failed"),
    !unread && !counts.fields_to_review && badge("Ready", "ok"),
  );
}

const row = (batch) => [
  h("a.strong", { href: path`#/batches/${batch.id}` }, batch.name),
  batch.template ?? "Any",
  number(batch.counts.pages),
  state(batch),
  h("span.muted", `${when(batch.created_at)} by ${batch.created_by}`),
];

export async function show(view) {
  const start = (text) => mayEdit() && h("a.button.primary", { href: "#/batches/new" }, text);
  const list = pagedList(
    (page) => get("/batches", page),
    (batches) =>
      batches.length
        ? table("Batches", ["Batch", "Template", "Pages", "State", "Uploaded"], batches.map(row))
        : empty(
            "No batches yet",
            "A batch is a stack of scans or photos of filled forms. Each form becomes one row.",
            start("Upload your first forms"),
          ),
  );
  const [notices] = await Promise.all([newVersionNotices(), list.load()]);
  view.repeat(4000, () => list.load());
  return [
    heading("Batches", {
      actions: [isAdmin() && h("a.button.quiet", { href: "#/trash" }, "Trash"), start("New batch")],
    }),
    session.person_id &&
      !session.has_password &&
      notice(
        "",
        h("span", "Set a password, so that you can sign in again without a link."),
        h("a", { href: "#/account" }, "Set a password"),
      ),
    notices,
    list.element,
  ];
}
