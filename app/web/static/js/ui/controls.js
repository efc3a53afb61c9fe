// Labelled controls, buttons that wait for their work, and page headings.

import { h, newId } from "../dom.js";
import { errorLine, toast } from "./states.js";

export function labelled(text, control, hint) {
  control.id ||= newId();
  const note = hint && h("small", { id: newId() }, hint);
  if (note) control.setAttribute("aria-describedby", note.id);
  const label = h("label", { for: control.id }, text);
  return control.type === "checkbox"
    ? h("div.control.tick", control, label, note)
    : h("div.control", label, control, note);
}

/** `options` are [value, text] pairs. */
export const select = (options, value, props = {}) =>
  h(
    "select",
    props,
    options.map(([key, text]) => h("option", { value: key, selected: key === value }, text)),
  );

/** A disabled button would drop the keyboard's focus, so a busy one only ignores presses. */
export async function whileBusy(button, work, report = (error) => toast(error.message, "bad")) {
  if (button.ariaDisabled === "true") return;
  button.ariaDisabled = "true";
  try {
    await work();
  } catch (error) {
    report(error);
  } finally {
    button.ariaDisabled = null;
  }
}

export function action(text, work, look = "", props = {}) {
  const button = h(
    "button.button",
    { type: "button", class: look, ...props, onclick: () => whileBusy(button, work) },
    text,
  );
  return button;
}

/** A form that shows a refusal above its buttons. */
export function form(controls, verb, work, ...otherButtons) {
  const problem = errorLine();
  const button = h("button.button.primary", { type: "submit" }, verb);
  const onsubmit = (event) => {
    event.preventDefault();
    problem.textContent = "";
    whileBusy(button, work, (error) => (problem.textContent = error.message));
  };
  return h("form.stack", { onsubmit }, controls, problem, h("div.row", button, otherButtons));
}

export function heading(title, { back, detail, actions } = {}) {
  return h(
    "div.heading",
    h(
      "div.titles",
      back && h("a.back", { href: back[0] }, back[1]),
      h("h1", title),
      detail && h("p.muted", detail),
    ),
    h("div.row", actions),
  );
}

export const kbd = (...keys) => keys.map((key) => h("kbd", key));
