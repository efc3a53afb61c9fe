// What people and tokens share: roles, and secrets that are shown once.

import { h } from "../dom.js";
import { action, labelled, select } from "../ui/controls.js";
import { openDialog } from "../ui/dialog.js";
import { ROLES } from "../ui/format.js";
import { toast } from "../ui/states.js";

export const ROLE_HINT =
  "Clerks upload and review. Read-only can look and download. Admins also manage templates and access.";
export const roleSelect = (role, props) => select(Object.entries(ROLES), role, props);

export function showSecret(title, label, secret, advice) {
  const input = h("input", { readonly: true, value: secret, onfocus: () => input.select() });
  async function copy() {
    input.select();
    // The clipboard is closed to pages served over plain HTTP.
    if (!navigator.clipboard) return toast("Press Ctrl+C to copy it.");
    await navigator.clipboard.writeText(secret);
    button.textContent = "Copied";
  }
  const button = action("Copy", copy, "primary");
  openDialog(title, h("div.stack", labelled(label, input, advice), h("div.row", button)));
}
