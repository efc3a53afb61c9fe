// One field to confirm or correct: its crop, the reason for doubt, and the value. Saves it too.

import { path, send, url } from "../api.js";
import { fill, h, placement } from "../dom.js";
import { caption, MARK_NAMES, sentence, shownValue } from "../ui/format.js";
import { errorLine } from "../ui/states.js";
import { markEditor } from "./mark-editor.js";
import { textEditor } from "./text-editor.js";

// An item is {form_id, name, field, definition}; `field` is replaced as the server answers.
const route = (item) => path`/forms/${item.form_id}/fields/${item.name}`;
export const isMark = ({ type }) => type === "choice" || type in MARK_NAMES;

export function cropImage(item) {
  const { definition, field } = item;
  // A box means little without the words printed beside it. Those bring other boxes, so its own are ringed.
  const boxes = { checkbox: [definition], choice: definition.options }[definition.type] ?? [];
  const margin = boxes.length ? Math.min(500, Math.round(Math.max(80, 2.5 * boxes[0].box[3]))) : 10;
  const [left, top] = (field.box ?? definition.box).map((side) => Math.max(0, side - margin));
  const image = h("img", {
    src: url(`${route(item)}/crop`, { margin }),
    alt: `What stands on the paper for ${caption(definition)}`,
  });
  const cutOut = h("div.cut-out", image);
  const crop = h("div.crop", cutOut);
  image.onload = () => {
    const size = [image.naturalWidth, image.naturalHeight];
    const ring = ({ box: [x, y, width, height] }) =>
      h("span.ring", { style: placement([x - left, y - top, width, height], size) });
    cutOut.style.setProperty("--ratio", size[0] / size[1]);
    cutOut.append(...boxes.map(ring));
  };
  image.onerror = () =>
    fill(crop, h("p.muted", "The picture could not be loaded. Reload the page before you confirm."));
  return crop;
}

/** With no `value`, confirms the one that is there. */
export async function saveField(item, value, acceptInvalid = false) {
  try {
    item.field = await send("PATCH", route(item), {
      value,
      revision: item.field.revision,
      accept_invalid: acceptInvalid,
    });
  } catch (error) {
    if (error.code === "edit_conflict") {
      item.field = error.problem.current;
      const theirs = shownValue(item.definition, item.field.value) || "empty";
      error.message = `${item.field.reviewed_by ?? "A new reading"} has just set this to “${theirs}”. Press Enter to save yours instead.`;
    }
    throw error;
  }
}

function why({ field, definition }) {
  if (field.reviewed_at) {
    const first =
      field.value !== field.machine_value &&
      ` Inkrow had read “${shownValue(definition, field.machine_value)}”.`;
    return h("p.why.good", `Checked by ${field.reviewed_by}.`, first);
  }
  if (field.needs_review)
    return h("p.why.warn", sentence(field.reason ?? "Inkrow is not sure of this reading."));
  return (
    field.spot_check && h("p.why", "Spot check: picked at random. Look at it as closely as at any other.")
  );
}

/** `onSaved` runs after a save. Where `onConfirm` is given, it takes over values that were left as they were. */
export function fieldForm(item, { crop = cropImage(item), verb, buttons, onSaved, onConfirm }) {
  const editor = (isMark(item.definition) ? markEditor : textEditor)(
    item.definition,
    item.field,
    caption(item.definition),
  );
  const problem = errorLine();
  let refused = null;
  let isSaving = false;

  async function onsubmit(event) {
    event.preventDefault();
    if (isSaving) return;
    const value = editor.value();
    const isSame = value === item.field.value;
    if (isSame && onConfirm) return onConfirm();
    isSaving = true;
    try {
      await saveField(item, isSame ? undefined : value, value === refused);
      onSaved();
    } catch (error) {
      refused = error.code === "invalid_value" ? value : null;
      problem.textContent =
        refused === null
          ? error.message
          : `${error.problem.problem} If the paper really says so, press Enter again.`;
    } finally {
      isSaving = false;
    }
  }

  // On a sheet that collects handwriting, a sample is dropped by saving it as empty.
  const isSample = Boolean(item.definition.prompt);
  function drop() {
    editor.set("");
    element.requestSubmit();
  }

  function onkeydown(event) {
    const drops = isSample && event.key === "Delete" && editor.value() === item.field.value;
    // A key that is held down must not settle fields that nobody has seen.
    if (drops || (event.key === "Enter" && event.repeat)) event.preventDefault();
    if (drops && !event.repeat) drop();
  }

  const element = h(
    "form.field-form",
    { onsubmit, onkeydown, oninput: () => (problem.textContent = "") },
    why(item),
    crop,
    editor.element,
    problem,
    h(
      "div.row.centred",
      buttons,
      isSample && h("button.button", { type: "button", onclick: drop }, "Drop", h("kbd.mouse-only", "Del")),
      h(
        "button.button.primary",
        { type: "submit" },
        isSample ? "Accept" : verb,
        h("kbd.mouse-only", "Enter"),
      ),
    ),
  );
  return { element, editor, problem, isSaving: () => isSaving };
}
