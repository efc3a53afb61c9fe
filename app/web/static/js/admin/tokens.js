// The tokens with which programs call the API.

import { get, path, post, send } from "../api.js";
import { h } from "../dom.js";
import { action, labelled } from "../ui/controls.js";
import { confirmed, formDialog } from "../ui/dialog.js";
import { badge, ROLES, when } from "../ui/format.js";
import { empty } from "../ui/states.js";
import { pagedList, table } from "../ui/table.js";
import { ROLE_HINT, roleSelect, showSecret } from "./access.js";

function state({ revoked_at, expires_at }) {
  if (revoked_at) return badge("Revoked");
  if (expires_at && new Date(expires_at) < new Date()) return badge("Expired");
  return badge(expires_at ? `Until ${when(expires_at)}` : "Active", "ok");
}

export async function tokens() {
  async function add() {
    const [name, role, days] = [
      h("input", { required: true }),
      roleSelect("clerk"),
      h("input", { type: "number", min: 1 }),
    ];
    const controls = [
      labelled("Name", name, "What will use it, such as “scanner at counter 2”."),
      labelled("Role", role, ROLE_HINT),
      labelled("Days until it expires (optional)", days),
    ];
    let token;
    const create = async () =>
      (token = await post("/tokens", {
        name: name.value.trim(),
        role: role.value,
        days: Number(days.value) || undefined,
      }));
    if (!(await formDialog("New token", controls, "Make token", create))) return;
    showSecret(`Token for ${token.name}`, "Token", token.secret, "Copy it now. It is not shown again.");
    await list.load();
  }

  async function revoke(token) {
    const text = "Whatever uses it is locked out at once.";
    if (
      await confirmed(`Revoke ${token.name}?`, text, "Revoke", () =>
        send("DELETE", path`/tokens/${token.id}`),
      )
    )
      await list.load();
  }

  const row = (token) => [
    h("strong", token.name),
    ROLES[token.role],
    state(token),
    when(token.last_used_at),
    h(
      "div.row.end",
      !token.revoked_at &&
        action("Revoke", () => revoke(token), "quiet danger", { "aria-label": `Revoke ${token.name}` }),
    ),
  ];
  const list = pagedList(
    (page) => get("/tokens", page),
    (items) =>
      items.length
        ? table("Tokens", ["Name", "Role", "State", "Last used", ""], items.map(row))
        : empty("No tokens yet", "Make one when another program needs to send forms or fetch rows."),
  );
  await list.load();
  return [
    h(
      "div.heading",
      h("p.muted", "Programs use a token in place of a password. ", h("a", { href: "/docs" }, "About the API")),
      action("New token", add, "primary"),
    ),
    list.element,
  ];
}
