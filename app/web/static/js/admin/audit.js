// Who did what, newest first.

import { get } from "../api.js";
import { h } from "../dom.js";
import { told } from "../language/messages.js";
import { sentence, when } from "../ui/format.js";
import { empty } from "../ui/states.js";
import { pagedList, searchBox, table } from "../ui/table.js";

const words = (key) => key.replace(/[._]/g, " ");
const details = (entry) =>
  Object.entries(entry.details ?? {})
    .filter(([, value]) => value !== null)
    .map(([key, value]) => `${words(key)}: ${typeof value === "object" ? JSON.stringify(value) : value}`)
    .join(", ");
const row = (entry) => [
  h("td.whole", when(entry.at)),
  entry.actor,
  told(sentence(words(entry.action))),
  entry.subject,
  h("span.muted", details(entry)),
];

export async function auditLog() {
  let actor = "";
  const list = pagedList(
    (page) => get("/audit", { ...page, actor }),
    (items) =>
      items.length
        ? table("Audit log", ["When", "Who", "Action", "On", "Details"], items.map(row))
        : empty(
            "Nothing to show",
            actor
              ? "Type the whole name, as it stands under People."
              : "Uploads, corrections, exports and deletions appear here.",
          ),
  );
  await list.load();
  const search = searchBox("Filter by name", "", (name) => {
    actor = name;
    list.load(0);
  });
  return [
    h("div.heading", h("p.muted", "Who uploaded, corrected, exported and deleted what."), search),
    list.element,
  ];
}
