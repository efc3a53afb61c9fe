// One field in a dialog, which stays open until the server has taken the answer.

import { openDialog } from "../ui/dialog.js";
import { caption, shownValue, source } from "../ui/format.js";
import { crop } from "./crop.js";
import { fieldForm, keyButton } from "./field-form.js";
import { outbox } from "./outbox.js";

function refusalText(item, { code, detail }) {
  if (code === "invalid_value") return `${detail} If the paper really says so, press Enter again.`;
  if (code !== "edit_conflict") return `Not saved. ${detail}`;
  if (item.blind)
    return "Someone has worked on this field meanwhile. Press Enter to save yours all the same.";
  const theirs = shownValue(item.definition, item.field.value) || "empty";
  return `${item.field.reviewed_by ?? "A new reading"} has just set this to “${theirs}”. Press Enter to save yours instead.`;
}

/** `refused` is the outbox's entry for an answer to this field that was turned down. Gives whether it was settled. */
export function fieldDialog(item, refused = null) {
  let isSaving = false;
  let lastRefused = refused;

  async function onAnswer(answer) {
    if (isSaving) return;
    isSaving = true;
    const insists =
      lastRefused?.refusal.code === "invalid_value" && lastRefused.answer.value === answer.value;
    const { code, entry } = await outbox.add(item, { ...answer, accept_invalid: insists });
    isSaving = false;
    if (!code) return dialog.close("done");
    lastRefused = entry;
    form.problem.textContent = refusalText(item, entry.refusal ?? { code, detail: "" });
  }

  function discard() {
    outbox.discard(lastRefused);
    dialog.close("done");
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
      resolve(dialog.returnValue === "done");
    }),
  );
}
