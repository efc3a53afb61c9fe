// The trash: deleted batches and forms, which an admin restores or erases.

import { get, isAdmin, path, post, send } from "../api.js";
import { h } from "../dom.js";
import { action, heading } from "../ui/controls.js";
import { confirmed } from "../ui/dialog.js";
import { counted, source, when } from "../ui/format.js";
import { empty, toast } from "../ui/states.js";
import { pagedList, table } from "../ui/table.js";

const FOR_GOOD = "The pictures, values and corrections are removed for good.";
const KINDS = [
  {
    route: "/trash/batches",
    title: "Batches",
    headings: ["Batch", "Holds"],
    describe: (batch) => [batch.name, counted(batch.file_count, "file")],
  },
  {
    route: "/trash/forms",
    title: "Single forms",
    headings: ["Form", "Batch"],
    describe: (form) => [source(form), form.batch_name],
  },
];

export async function show() {
  if (!isAdmin()) return empty("The trash is for admins", "Ask an admin to restore what was deleted.");
  const refresh = () => Promise.all(lists.map((list) => list.load()));

  function row(kind, entry) {
    const [name, detail] = kind.describe(entry);
    const route = kind.route + path`/${entry.id}`;
    async function restore() {
      await post(`${route}/restore`);
      toast(`${name} is back.`);
      await refresh();
    }
    const erase = async () =>
      (await confirmed(`Erase ${name}?`, FOR_GOOD, "Erase", () => send("DELETE", route))) && refresh();
    return [
      h("strong", name),
      detail,
      h("span.muted", `${when(entry.trashed_at)} by ${entry.trashed_by}`),
      h(
        "div.row.end",
        action("Restore", restore, "", { "aria-label": `Restore ${name}` }),
        action("Erase", erase, "quiet danger", { "aria-label": `Erase ${name}` }),
      ),
    ];
  }

  const lists = KINDS.map((kind) =>
    pagedList(
      (page) => get(kind.route, page),
      (entries) => [
        h("h2", kind.title),
        entries.length
          ? table(
              kind.title,
              [...kind.headings, "Deleted", ""],
              entries.map((entry) => row(kind, entry)),
            )
          : h("p.muted", "None are in the trash."),
      ],
    ),
  );
  const emptyAll = async () =>
    (await confirmed("Empty the trash?", FOR_GOOD, "Empty it", () => send("DELETE", "/trash"))) && refresh();
  await refresh();
  return [
    heading("Trash", {
      back: ["#/batches", "Batches"],
      detail: "What is here is left out of every list and export, and still takes up its space.",
      actions: action("Empty the trash", emptyAll, "danger"),
    }),
    lists.map((list) => list.element),
  ];
}
