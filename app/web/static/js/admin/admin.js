// The admin's page, with its parts.

import { isAdmin } from "../api.js";
import { h } from "../dom.js";
import { heading } from "../ui/controls.js";
import { empty } from "../ui/states.js";
import { auditLog } from "./audit.js";
import { learning } from "./learning.js";
import { people } from "./people.js";
import { secondReader } from "./second-reader.js";
import { tokens } from "./tokens.js";
import { webhooks } from "./webhooks.js";

const PARTS = {
  people: ["People", people],
  tokens: ["Tokens", tokens],
  webhooks: ["Webhooks", webhooks],
  learning: ["Learning", learning],
  "second-reader": ["Second reader", secondReader],
  audit: ["Audit log", auditLog],
};

export async function show(view, part = "people") {
  if (!isAdmin()) return empty("This page is for admins", "Ask an admin if you need something changed.");
  const tabs = Object.entries(PARTS).map(([key, [name]]) =>
    h("a", { href: `#/admin/${key}`, "aria-current": key === part ? "page" : null }, name),
  );
  return [heading("Admin"), h("nav.tabs", { "aria-label": "Admin" }, tabs), await PARTS[part][1](view)];
}
