// Tells an admin that pages differ in their print from the template that read them.

import { get, isAdmin, path } from "../api.js";
import { h } from "../dom.js";
import { counted } from "../ui/format.js";
import { notice } from "../ui/states.js";

/** For one template, or without a name for all. */
export async function newVersionNotices(name) {
  const { items } = isAdmin() ? await get("/new-versions") : { items: [] };
  return items
    .filter(({ template }) => !name || template === name)
    .map(({ template, forms, form_id }) =>
      notice(
        "warn",
        h(
          "span",
          `A new version of “${template}” seems to be in use: the print differs on ${counted(forms, "recent form")}. Register its blank, then read those pages again.`,
        ),
        h("a", { href: path`#/forms/${form_id}` }, "Look at one"),
      ),
    );
}
