// Opens the designer: on a saved template, or on a blank that is uploaded here.

import { formData, get, getBlob, isAdmin, path, post, url } from "../api.js";
import { fill, h } from "../dom.js";
import { action, heading } from "../ui/controls.js";
import { dropZone, pickButton } from "../ui/files.js";
import { counted } from "../ui/format.js";
import { empty, errorLine, loading, notice, toast } from "../ui/states.js";
import { blankStep, makeBlank } from "./blank.js";
import { Draft, listFiles } from "./draft.js";
import { editor } from "./editor.js";

const FEWEST_COPIES = 3;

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

/** Whatever stands on the blank is taken for print, so the same tick on another sheet would be lost. */
function writingNotice(draft, steps, blanks, isImport) {
  if (!draft.pages.some(({ writing }) => writing.length)) return null;
  const dismiss = () => {
    for (const page of draft.pages) page.writing = [];
    draft.notify();
    element.remove();
  };
  const makeFrom = (picked) => steps.fromCopies([...blanks, ...picked.map(({ file }) => file)]);
  const element = notice(
    "warn",
    h(
      "span",
      "This page seems to be filled in already, where it is marked in red. Ticks and writing in the same places on other sheets would be missed. Use an empty copy, or make a blank.",
    ),
    h(
      "span.row",
      draft.pages.length >= FEWEST_COPIES &&
        action("Make a blank from these pages", () => steps.fromCopies(blanks)),
      pickButton("Make a blank with more filled copies", makeFrom, { multiple: true }),
      !isImport && action("Wipe it by hand", () => steps.wipe(draft.pages)),
      action("It is all print", dismiss, "quiet"),
    ),
  );
  return element;
}

/** Blanks alone get suggestions. With a template.json among them, that is opened instead. */
async function openUploaded(view, given, schema, steps, copies) {
  const part = ({ name }) =>
    /\.json$/i.test(name) ? "template" : /\.(csv|tsv|txt|xlsx)$/i.test(name) ? "files" : "image";
  const isImport = given.some((file) => part(file) === "template");
  const {
    template: definition,
    pages,
    labels_read,
  } = await post("/designer/drafts", formData(given.map((file) => [part(file), file])));
  const named = [definition.image, listFiles(definition)].flat();
  const files = new Map(
    named.map((name) => [name, given.find((file) => file.name === name.split(/[\\/]/).at(-1))]),
  );
  const draft = new Draft({ definition, files, pages, schema });
  if (!isImport && draft.tables.length)
    toast(
      `Found ${counted(draft.tables.length, "table")} and ${counted(draft.fields.length, "field")}. Check them, and delete any that you don't need.`,
    );
  else if (!isImport && draft.fields.length)
    toast(`Found ${counted(draft.fields.length, "field")}. Check them, and delete any that you don't need.`);
  const blanks = given.filter((file) => part(file) === "image");
  const notes = [
    !isImport &&
      !labels_read &&
      notice(
        "warn",
        "Tesseract is not installed on the server, so the fields have numbers for names and no anchors were found.",
      ),
    writingNotice(draft, steps, blanks, isImport),
  ];
  return editor(view, draft, null, { notes, copies });
}

export async function show(view, name) {
  if (!isAdmin())
    return empty("Only admins can change templates", "Ask an admin if a form needs to be added or changed.");
  const schema = await get("/designer/schema");
  if (name) return h("div.stack.full", await openSaved(view, name, schema));

  const [page, problem] = [h("div.stack.full"), errorLine()];
  /** Shows what `work` gives. If it fails, the step before comes back with the reason. */
  async function step(waiting, work) {
    const before = [...page.childNodes];
    problem.textContent = "";
    fill(page, loading(waiting));
    try {
      fill(page, await work());
    } catch (error) {
      fill(page, before);
      if (page.contains(problem)) problem.textContent = error.message;
      else toast(error.message, "bad");
    }
  }
  const steps = {
    design: (files, copies) =>
      step("Looking for the fields. This takes a few seconds for each page…", () =>
        openUploaded(view, files, schema, steps, copies),
      ),
    fromCopies: (files) =>
      step("Laying the copies on each other. This takes a second or two for each…", async () =>
        blankStep(view, [await makeBlank(files)], steps.design),
      ),
    wipe: (pages) => fill(page, blankStep(view, pages, steps.design)),
  };
  const filesOf = (picked) => picked.map(({ file }) => file);
  const takeBlank = (picked) => steps.design(filesOf(picked));
  const takeCopies = (picked) => steps.fromCopies(filesOf(picked));
  const start = h(
    "div.narrow",
    heading("New template", { back: ["#/templates", "Templates"] }),
    problem,
    h(
      "div.card.stack",
      dropZone(
        "Drop an empty copy of the form here",
        "The PDF that it is printed from is best. A straight scan works too.",
        takeBlank,
        pickButton("Choose the blank form", takeBlank, { multiple: true }, "primary"),
      ),
      h(
        "p.muted",
        "For a form of several pages, choose one PDF, or one image for each page. To open a template.json, choose it together with its blank.",
      ),
    ),
    h(
      "div.card.stack",
      dropZone(
        "No empty copy? Drop three or more filled ones here",
        "Scans or photos, filled in by different people. Inkrow keeps only what they all share.",
        takeCopies,
        pickButton("Choose filled copies", takeCopies, { multiple: true }),
      ),
    ),
  );
  return fill(page, start);
}
