// One field to confirm or correct: its crop, the reason for doubt, and the value.

import { h } from "../dom.js";
import { labelled } from "../ui/controls.js";
import { formDialog } from "../ui/dialog.js";
import { caption, MARK_NAMES, sentence, shownValue } from "../ui/format.js";
import { errorLine } from "../ui/states.js";
import { rowPicture } from "./crop.js";
import { markEditor } from "./mark-editor.js";
import { confirmedValues } from "./template-fields.js";
import { textEditor } from "./text-editor.js";

// An item is {form_id, name, template, template_version, field, definition, picture}.
export const isMark = ({ type }) => type === "choice" || type in MARK_NAMES;

/** `typedNearby()` gives the values that were typed on this screen and are not saved yet. */
export function editorOf(item, label, { isCompact, typedNearby = () => [] } = {}) {
  const { definition, keyings = [] } = item;
  const keyed = keyings.map(({ value }) => value);
  const field = { ...item.field, alternatives: [...keyed, ...item.field.alternatives] };
  if (isMark(definition)) return markEditor(definition, field, label);
  const confirmed = confirmedValues(item);
  const known = () => [...typedNearby(), ...confirmed.values];
  const editor = textEditor(definition, field, label, { known, isCompact });
  confirmed.loaded.then(editor.offerAgain);
  return editor;
}

/** Why the field is shown, as [tone, sentence], or null. */
export function reasonOf({ field, definition, blind, keyings = [] }) {
  const quoted = (value) => `“${shownValue(definition, value)}”`;
  const note = field.note ? ` ${field.note}` : "";
  if (field.answer === "illegible") return ["good", `${field.reviewed_by} could not read it.`];
  if (field.answer === "ask") return ["warn", `${field.reviewed_by} asks a colleague to look.${note}`];
  if (field.reviewed_at) {
    const first =
      field.value !== field.machine_value && !blind ? ` Inkrow had read ${quoted(field.machine_value)}.` : "";
    return ["good", `Checked by ${field.reviewed_by}.${first}`];
  }
  if (blind) return ["", "Two people key this field, and neither sees a reading. Enter what you see."];
  if (keyings.length)
    return [
      "warn",
      `${keyings.map(({ by, value }) => `${by} keyed ${quoted(value)}`).join(", and ")}. Which is right?`,
    ];
  if (field.answer === "flag") return ["warn", `${field.reviewed_by} flagged it for another look.${note}`];
  if (field.needs_review) return ["warn", sentence(field.reason ?? "Inkrow is not sure of this reading.")];
  return field.spot_check
    ? ["", "Spot check: picked at random. Look at it as closely as at any other."]
    : null;
}

export const keyButton = (text, key, onclick, look = "") =>
  h("button.button", { type: "button", class: look, onclick }, text, key && h("kbd.mouse-only", key));

/** `onAnswer` gets what the outbox takes: {value}, or {action} with a `note`. */
export function fieldForm(item, { verb, buttons, onAnswer }) {
  const editor = editorOf(item, caption(item.definition));
  const problem = errorLine();
  const shownAt = performance.now();

  function onsubmit(event) {
    event.preventDefault();
    const value = editor.value();
    if (!item.picture.isReady) problem.textContent = "Wait for the picture.";
    else if (value === "" && item.definition.type in MARK_NAMES) problem.textContent = "Choose an answer.";
    else onAnswer({ value });
  }

  // On a sheet that collects handwriting, a sample is dropped by saving it as empty.
  const isSample = Boolean(item.definition.prompt);
  function drop() {
    editor.set("");
    element.requestSubmit();
  }

  const illegible = () => item.picture.isReady && onAnswer({ action: "illegible" });
  async function ask() {
    const note = h("input", { maxlength: 500, autocomplete: "off" });
    if (await formDialog("Ask a colleague", labelled("Your question (optional)", note), "Ask"))
      onAnswer({ action: "ask", note: note.value.trim() || undefined });
    else editor.focus();
  }

  function onkeydown(event) {
    const drops = isSample && event.key === "Delete" && editor.value() === item.field.value;
    const step = drops ? drop : { F8: illegible, F9: ask }[event.key];
    // A key that is held down, or was pressed while the last field still showed, must not settle this one.
    const isUntouched = editor.value() === item.field.value;
    const isBlind = event.repeat || (event.timeStamp < shownAt && isUntouched);
    if (!step && !(isBlind && event.key === "Enter")) return;
    event.preventDefault();
    event.stopPropagation();
    if (!isBlind) step();
  }

  const reason = reasonOf(item);
  const element = h(
    "form.field-form",
    { onsubmit, oninput: () => (problem.textContent = "") },
    reason && h("p.why", { class: reason[0] }, reason[1]),
    rowPicture(item),
    item.picture.element,
    editor.element,
    problem,
    h(
      "div.row.centred",
      buttons,
      isSample && keyButton("Drop", "Del", drop),
      h(
        "button.button.primary",
        { type: "submit" },
        isSample ? "Accept" : verb,
        h("kbd.mouse-only", "Enter"),
      ),
    ),
    h(
      "div.row.centred.other-answers",
      keyButton("Illegible", "F8", illegible, "quiet"),
      keyButton("Ask a colleague", "F9", ask, "quiet"),
    ),
  );
  element.addEventListener("keydown", onkeydown, { capture: true });
  return { element, editor, problem };
}
