// The people who may sign in.

import { get, path, post, send, session } from "../api.js";
import { h } from "../dom.js";
import { action, labelled } from "../ui/controls.js";
import { formDialog } from "../ui/dialog.js";
import { badge, ROLES, when } from "../ui/format.js";
import { empty } from "../ui/states.js";
import { pagedList, table } from "../ui/table.js";
import { ROLE_HINT, roleSelect, showSecret } from "./access.js";

const passwordInput = () => h("input", { type: "password", autocomplete: "new-password" });

async function giveLink(person) {
  const link = await post(path`/people/${person.id}/link`);
  const advice = `Give it to ${person.name} only. It works until ${when(link.expires_at)}.`;
  showSecret(`Sign-in link for ${person.name}`, "Link", location.origin + link.path, advice);
}

export async function people() {
  async function add() {
    const [name, role, password] = [
      h("input", { required: true, autocomplete: "off" }),
      roleSelect("clerk"),
      passwordInput(),
    ];
    const controls = [
      labelled("Name", name),
      labelled("Role", role, ROLE_HINT),
      labelled("Password (optional)", password, "Leave it empty to get a sign-in link for them."),
    ];
    let person;
    const create = async () =>
      (person = await post("/people", {
        name: name.value.trim(),
        role: role.value,
        password: password.value || undefined,
      }));
    if (!(await formDialog("Add a person", controls, "Add", create))) return;
    await list.load();
    if (!person.has_password) await giveLink(person);
  }

  async function edit(person) {
    const [role, password, disabled] = [
      roleSelect(person.role),
      passwordInput(),
      h("input", { type: "checkbox", checked: person.disabled }),
    ];
    const controls = [
      labelled("Role", role, ROLE_HINT),
      labelled("New password (optional)", password),
      labelled("Disabled: cannot sign in", disabled),
    ];
    const save = () =>
      send("PATCH", path`/people/${person.id}`, {
        role: role.value,
        disabled: disabled.checked,
        password: password.value || undefined,
      });
    if (await formDialog(person.name, controls, "Save", save)) await list.load();
  }

  const row = (person) => [
    [h("strong", person.name), person.id === session.person_id && h("span.muted", " (you)")],
    ROLES[person.role],
    person.disabled
      ? badge("Disabled")
      : person.has_password
        ? badge("Active", "ok")
        : badge("No password yet", "busy"),
    when(person.created_at),
    h(
      "div.row.end",
      !person.disabled &&
        action("Sign-in link", () => giveLink(person), "quiet", {
          "aria-label": `Sign-in link for ${person.name}`,
        }),
      action("Edit", () => edit(person), "quiet", { "aria-label": `Edit ${person.name}` }),
    ),
  ];
  const list = pagedList(
    (page) => get("/people", page),
    (items) =>
      items.length
        ? table("People", ["Name", "Role", "State", "Added", ""], items.map(row))
        : empty("No people yet", "Add each clerk by name, so that the audit log shows who did what."),
  );
  await list.load();
  return [
    h(
      "div.heading",
      h("p.muted", "Everyone who signs in to these pages."),
      action("Add a person", add, "primary"),
    ),
    list.element,
  ];
}
