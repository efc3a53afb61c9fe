// One field in a dialog: to change it from the whole form, or to look again at an answer that was refused.

import { openDialog } from "../ui/dialog.js";
import { told } from "../language/messages.js";
import { caption, shownValue, source } from "../ui/format.js";
import { crop } from "./crop.js";
import { fieldForm, keyButton } from "./field-form.js";
import { outbox } from "./outbox.js";

function refusalText(item, { code, detail }) {
  if (code === "invalid_value") return `${told(detail)} If the paper really says so, press Enter again.`;
  if (code !== "edit_conflict") return `Not saved. ${told(detail)}`;
  if (item.blind)
    return "Someone has worked on this field meanwhile. Press Enter to save yours all the same.";
  const theirs = shownValue(item.definition, item.field.value) || told("empty");
  return `${item.field.reviewed_by ?? "A new reading"} has just set this to “${theirs}”. Press Enter to save yours instead.`;
}

/** Chromium gives the focus back to an input without its caret, and then drops what is typed. */
function restoreCaret() {
  const focused = document.activeElement;
  if (!focused?.matches("input")) return;
  focused.blur();
  focused.focus({ preventScroll: true });
}

/** `refused` is the outbox's entry for an answer to it that was turned down. Gives whether one was given. */
export function fieldDialog(item, refused = null) {
  let isSaving = false;
  let lastRefused = refused;

  async function onAnswer(answer) {
    if (isSaving) return;
    isSaving = true;
    const insists =
      lastRefused?.refusal?.code === "invalid_value" && lastRefused.answer.value === answer.value;
    const outcome = outbox.add(item, { ...answer, accept_invalid: insists });
    // Over the review, the next keys are meant for the field behind, so the dialog cannot stay to wait.
    if (refused) return finish();
    const { code, detail, entry } = await outcome;
    isSaving = false;
    if (!code) return finish();
    lastRefused = dialog.open ? entry : null;
    form.problem.textContent = refusalText(item, { code, detail });
  }

  function finish() {
    dialog.close("done");
    restoreCaret();
  }

  function discard() {
    outbox.discard(refused);
    finish();
  }

  const { field } = item;
  const buttons = refused
    ? keyButton("Discard my answer", null, discard)
    : [
        field.reviewed_by && keyButton("Undo", null, () => onAnswer({ action: "undo" })),
        !field.needs_review && keyButton("Flag for review", null, () => onAnswer({ action: "flag" })),
      ];
  item.picture = crop(item, () => dialog.open);
  const form = fieldForm(item, { verb: "Save", buttons, onAnswer });
  const title = refused ? `${caption(item.definition)} of ${source(item)}` : caption(item.definition);
  const dialog = openDialog(title, form.element, "wide");
  form.editor.focus();
  if (refused) {
    if (refused.answer.value !== undefined) form.editor.set(refused.answer.value);
    form.problem.textContent = refusalText(item, refused.refusal);
  }
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      // Closing a dialog that one opened oneself, with its refusal in view, takes the answer back.
      if (!refused && lastRefused) outbox.discard(lastRefused);
      if (!dialog.returnValue) restoreCaret();
      resolve(dialog.returnValue === "done");
    }),
  );
}
