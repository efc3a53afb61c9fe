// Modal dialogs.

import { h, newId } from "../dom.js";
import { form } from "./controls.js";

export function openDialog(title, content, look = "") {
  const id = newId();
  const close = h("button.button.quiet.close", { "aria-label": "Close", onclick: () => dialog.close() }, "×");
  const dialog = h(
    "dialog",
    { class: look, "aria-labelledby": id, onclose: () => dialog.remove() },
    h("h2", { id }, title),
    content,
    close,
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Stays open while `work` fails. Gives true once it is done, and false if the person backs out. */
export function formDialog(title, controls, verb, work = () => {}) {
  return new Promise((resolve) => {
    const cancel = h("button.button", { type: "button", onclick: () => dialog.close() }, "Cancel");
    const finish = async () => {
      await work();
      dialog.close("done");
    };
    const dialog = openDialog(title, form(controls, verb, finish, cancel));
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "done"));
    // What cannot be undone must not happen on a stray Enter.
    if (!dialog.querySelector("input, select")) cancel.focus();
  });
}

export const confirmed = (title, text, verb, work) => formDialog(title, h("p", text), verb, work);
