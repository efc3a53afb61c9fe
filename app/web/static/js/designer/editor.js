// The designer's page: toolbar, canvas and side panel around one draft.

import { formData, getAll, path, post } from "../api.js";
import { fill, h } from "../dom.js";
import { go } from "../router.js";
import { action, heading, kbd, select } from "../ui/controls.js";
import { confirmed } from "../ui/dialog.js";
import { pickButton } from "../ui/files.js";
import { errorLine, loading, toast } from "../ui/states.js";
import { designCanvas } from "./canvas.js";
import { columnList } from "./columns.js";
import { addAnchor, addField } from "./edits.js";
import { inspector } from "./inspector.js";
import { learnFrom } from "./lessons.js";
import { rulesPanel } from "./rules.js";
import { tryOn } from "./trial.js";

const PANELS = { fields: columnList, template: rulesPanel };
const TAB_NAMES = { fields: "Fields", template: "Template" };
const KEYS = [
  [["Drag"], "Draw"],
  [["Shift", "Drag"], "Select several"],
  [["←↑↓→"], "Move"],
  [["Alt", "←↑↓→"], "Resize"],
  [["[", "]"], "Previous, next"],
  [["Ctrl", "D"], "Duplicate"],
  [["Del"], "Delete"],
];

function sidePanel(draft) {
  const [tabs, body] = [h("div.tabs"), h("div.panel-body.stack")];
  let tab = "fields";
  let shown = null;
  const scrolled = {};

  function draw() {
    const hadFocus =
      element.contains(document.activeElement) && (document.activeElement.dataset.key ?? "none");
    scrolled[shown] = body.scrollTop;
    shown = draft.selection.size ? "selection" : tab;
    const open = (name) => () => {
      tab = name;
      draft.select([]);
    };
    fill(
      tabs,
      Object.keys(PANELS).map((name) =>
        h(
          "button",
          { "aria-pressed": name === shown, "data-key": `tab ${name}`, onclick: open(name) },
          TAB_NAMES[name],
        ),
      ),
    );
    fill(body, (PANELS[shown] ?? inspector)(draft));
    body.scrollTop = scrolled[shown] ?? 0;
    if (!hadFocus) return;
    const controls = [...element.querySelectorAll("[data-key]")];
    (
      controls.find(({ dataset }) => dataset.key === hadFocus) ??
      body.querySelector("input") ??
      controls[0]
    ).focus();
  }

  const element = h("section.card.panel", { "aria-label": "Settings" }, tabs, body);
  draft.addEventListener("change", (event) => event.detail || draw());
  draw();
  return element;
}

function toolbar(draft, canvas) {
  const add = (put) => () => {
    put(draft, canvas.freshBox());
    canvas.element.focus();
  };
  const [undo, redo] = [
    action("Undo", () => draft.undo(), "quiet"),
    action("Redo", () => draft.redo(), "quiet"),
  ];
  const pages = select(
    draft.pages.map((_, index) => [index + 1, `Page ${index + 1} of ${draft.pages.length}`]),
    1,
    { "aria-label": "Page", onchange: () => draft.select([], Number(pages.value)) },
  );
  const update = () =>
    ([undo.disabled, redo.disabled, pages.value] = [
      !draft.undoable.length,
      !draft.redoable.length,
      draft.page,
    ]);
  draft.addEventListener("change", update);
  update();
  const drawTable = () => {
    canvas.drawTable();
    canvas.element.focus();
  };
  const table = action("Add table", drawTable, "", { "aria-pressed": false });
  const status = h("div.designer-status", { role: "status" });
  canvas.element.addEventListener("tool", ({ detail }) => {
    table.ariaPressed = String(detail);
    fill(status, detail && "Drag around the table, or press Enter.");
  });
  draft.addEventListener("wait", () => fill(status, draft.waits.slice(-1).map(loading)));
  return h(
    "div.row.toolbar",
    action("Add field", add(addField)),
    table,
    action("Add anchor", add(addAnchor)),
    undo,
    redo,
    draft.pages.length > 1 && pages,
    status,
    h(
      "span.row.zooming",
      action("−", () => canvas.zoomBy(-1), "quiet", { "aria-label": "Zoom out" }),
      canvas.zoomText,
      action("+", () => canvas.zoomBy(1), "quiet", { "aria-label": "Zoom in" }),
    ),
  );
}

/** `savedName` is the name under which the template is registered, if it is. `copies` are filled pages. */
export function editor(view, draft, savedName, { notes = [], copies = [] } = {}) {
  const canvas = designCanvas(draft);
  const problem = errorLine();
  const title = h("span");
  const retitle = () => (title.textContent = draft.definition.name ?? "No name yet");
  draft.addEventListener("change", retitle);
  retitle();

  async function save() {
    problem.textContent = "";
    // What the server is still working out belongs in the saved template.
    while (draft.waits.length)
      await new Promise((done) => draft.addEventListener("wait", () => setTimeout(done), { once: true }));
    const name = draft.definition.name?.trim();
    const isTaken = name !== savedName && (await getAll("/templates")).some((other) => other.name === name);
    const warning = "Saving makes this its next version. To keep both, change the name under “Template”.";
    if (
      isTaken &&
      !(await confirmed(`There is already a template called ${name}`, warning, "Save as its next version"))
    )
      return;
    try {
      const template = await post("/templates", formData(draft.uploads));
      draft.saved = draft.json;
      toast(`Saved as version ${template.version}.`);
      for (const warning of template.warnings) toast(warning, "bad");
      go(path`/templates/${template.name}`);
    } catch (error) {
      problem.textContent = error.message;
    }
  }

  const learned = h("div.offer", { "aria-live": "polite" });
  const learn = async (files) => fill(learned, await learnFrom(draft, files));
  const learnPicked = (picked) => learn(picked.map(({ file }) => file));
  if (copies.length && draft.fields.length + draft.tables.length)
    learn(copies).catch((error) => (problem.textContent = error.message));

  let sample = null;
  const again = action("Try again", () => tryOn(draft, sample), "", { hidden: true });
  const tryFile = ([{ file }]) => {
    [sample, again.hidden] = [file, false];
    return tryOn(draft, file);
  };
  addEventListener(
    "keydown",
    (event) => {
      const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
      if ((key !== "z" && key !== "y") || event.target.closest("input, textarea, dialog")) return;
      event.preventDefault();
      if (key === "y" || event.shiftKey) draft.redo();
      else draft.undo();
    },
    { signal: view.signal },
  );
  view.unsaved = () => draft.json !== draft.saved && "The changes to this template have not been saved.";
  return [
    heading(title, {
      back: ["#/templates", "Templates"],
      actions: [
        pickButton("Learn from filled pages", learnPicked, { multiple: true }),
        again,
        pickButton("Try on a filled page", tryFile),
        action("Save template", save, "primary"),
      ],
    }),
    notes,
    learned,
    problem,
    h(
      "div.designer",
      h(
        "div.workbench",
        toolbar(draft, canvas),
        canvas.element,
        h(
          "p.keys.mouse-only",
          KEYS.map(([names, text]) => h("span", kbd(...names), text)),
        ),
      ),
      sidePanel(draft),
    ),
  ];
}
