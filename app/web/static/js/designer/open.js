// Opens the designer: on a saved template, or on a blank that is uploaded here.

import { formData, get, getBlob, isAdmin, path, post, url } from "../api.js";
import { fill, h } from "../dom.js";
import { heading } from "../ui/controls.js";
import { dropZone, pickButton } from "../ui/files.js";
import { counted } from "../ui/format.js";
import { empty, errorLine, loading, notice, toast } from "../ui/states.js";
import { Draft } from "./draft.js";
import { editor } from "./editor.js";

async function openSaved(view, name, schema) {
  const route = path`/templates/${name}`;
  const {
    version,
    definition,
    files: names,
    page_sizes,
  } = await get(route, { version: view.query.get("version") });
  const fetchFile = async (file) => [file, await getBlob(`${route}/file`, { version, file })];
  const files = new Map(await Promise.all(names.map(fetchFile)));
  const pages = page_sizes.map((size, index) => ({
    size,
    picture: url(`${route}/blank`, { version, page: index + 1 }),
  }));
  return editor(view, new Draft({ definition, files, pages, schema, isSaved: true }), name);
}

/** Blanks alone get suggestions. With a template.json among them, that is opened instead. */
async function openUploaded(view, picked, schema) {
  const given = picked.map(({ file }) => file);
  const part = ({ name }) =>
    /\.json$/i.test(name) ? "template" : /\.(csv|tsv|txt)$/i.test(name) ? "files" : "image";
  const isImport = given.some((file) => part(file) === "template");
  const {
    template: definition,
    pages,
    labels_read,
  } = await post("/designer/drafts", formData(given.map((file) => [part(file), file])));
  const named = [definition.image, definition.fields.map((field) => field.choices_file)]
    .flat()
    .filter(Boolean);
  const files = new Map(
    named.map((name) => [name, given.find((file) => file.name === name.split(/[\\/]/).at(-1))]),
  );
  if (!isImport && definition.fields.length)
    toast(
      `Found ${counted(definition.fields.length, "field")}. Check them, and delete any that you don't need.`,
    );
  const note =
    !isImport &&
    !labels_read &&
    notice(
      "warn",
      "Tesseract is not installed on the server, so the fields have numbers for names and no anchors were found.",
    );
  return editor(view, new Draft({ definition, files, pages, schema }), null, note);
}

export async function show(view, name) {
  if (!isAdmin())
    return empty("Only admins can change templates", "Ask an admin if a form needs to be added or changed.");
  const schema = await get("/designer/schema");
  if (name) return h("div.stack.full", await openSaved(view, name, schema));

  const [page, problem] = [h("div.stack.full"), errorLine()];
  async function take(picked) {
    fill(page, loading("Looking for the fields. This takes a few seconds for each page…"));
    try {
      fill(page, await openUploaded(view, picked, schema));
    } catch (error) {
      fill(page, start);
      problem.textContent = error.message;
    }
  }
  const start = h(
    "div.narrow",
    heading("New template", { back: ["#/templates", "Templates"] }),
    h(
      "div.card.stack",
      dropZone(
        "Drop an empty copy of the form here",
        "The PDF that it is printed from is best. A straight scan works too.",
        take,
        pickButton("Choose the blank form", take, { multiple: true }, "primary"),
      ),
      problem,
      h(
        "p.muted",
        "For a form of several pages, choose one PDF, or one image for each page. To open a template.json, choose it together with its blank.",
      ),
    ),
  );
  return fill(page, start);
}
