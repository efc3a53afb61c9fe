// The list of templates.

import { formData, get, getAll, isAdmin, path, post, url } from "../api.js";
import { h } from "../dom.js";
import { go } from "../router.js";
import { action, heading } from "../ui/controls.js";
import { pickButton } from "../ui/files.js";
import { counted } from "../ui/format.js";
import { empty, toast } from "../ui/states.js";

const open = (template) => go(path`/templates/${template.name}`);

function card({ name, version, field_count, pages }) {
  return h(
    "li",
    h(
      "a.card.template-card",
      { href: path`#/templates/${name}` },
      h("img", { src: url(path`/templates/${name}/blank`, { version }), alt: "", loading: "lazy" }),
      h("strong", name),
      h("span.muted", `${counted(field_count, "field")} · ${counted(pages, "page")} · version ${version}`),
    ),
  );
}

export async function show() {
  const [templates, bundled] = await Promise.all([getAll("/templates"), get("/bundled-templates")]);
  const importZip = async ([{ file }]) => {
    const template = await post("/templates/import", formData([["archive", file]]));
    for (const warning of template.warnings) toast(warning, "bad");
    open(template);
  };
  const examples = bundled.names
    .filter((name) => isAdmin() && !templates.some((template) => template.name === name))
    .map((name) =>
      action(`Add the ${name} example`, async () => open(await post(path`/bundled-templates/${name}`))),
    );
  const actions = isAdmin() && [
    templates.length > 0 && examples,
    pickButton("Import a ZIP", importZip, { accept: ".zip" }),
    h("a.button.primary", { href: "#/new-template" }, "New template"),
  ];
  const advice = isAdmin()
    ? "Choose “New template” and upload an empty copy of your form. Inkrow finds its fields for you."
    : "Ask an admin to add the form that you work with.";
  return [
    heading("Templates", { detail: "A template tells Inkrow where the fields of a form are.", actions }),
    templates.length ? h("ul.cards", templates.map(card)) : empty("No templates yet", advice, examples),
  ];
}
