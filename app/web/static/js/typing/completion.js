// Completes an input from its list of choices, and from values that it may well hold.

import { fill, h, newId } from "../dom.js";

const SHOWN = 6;
const fold = (text) => text.normalize("NFC").toLowerCase().trim();

function matching(choices, typed) {
  const wanted = fold(typed);
  if (!wanted) return [];
  const rank = (choice) =>
    [choice === wanted, choice.startsWith(wanted), choice.includes(wanted)].indexOf(true);
  return choices
    .map((choice) => [rank(fold(choice)), choice])
    .filter(([place]) => place >= 0)
    .sort((a, b) => a[0] - b[0])
    .slice(0, SHOWN)
    .map(([, choice]) => choice);
}

function continuing(values, input) {
  const typed = fold(input.value);
  if (!typed || input.selectionStart < input.value.length) return [];
  const longer = values.filter((value) => fold(value).startsWith(typed) && fold(value) !== typed);
  return [...new Set(longer)].slice(0, SHOWN);
}

/**
 * Enter takes the marked choice and goes on to the form's submit; Escape keeps what was typed.
 * What `likely()` gives is never marked unasked, since "Ram" may well be meant where "Ramesh" is known.
 * The right arrow takes the first offer.
 */
export function completion(input, choices, likely) {
  const list = h("ul.completions", { id: newId(), role: "listbox", "aria-label": "Choices", hidden: true });
  let matches = [];
  let active = 0;
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
  input.setAttribute("aria-controls", list.id);

  function show(next, index = 0) {
    [matches, active] = [next, index];
    list.hidden = !matches.length;
    input.ariaExpanded = String(!list.hidden);
    fill(
      list,
      matches.map((choice, place) =>
        h(
          "li",
          {
            id: `${list.id}-${place}`,
            role: "option",
            "aria-selected": place === active,
            onclick: () => take(choice),
          },
          choice,
          place === 0 && active < 0 && h("kbd.mouse-only", { "aria-hidden": true }, "→"),
        ),
      ),
    );
    if (matches[active]) input.setAttribute("aria-activedescendant", `${list.id}-${active}`);
    else input.removeAttribute("aria-activedescendant");
  }

  function take(choice) {
    input.value = choice;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    show([]);
  }

  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("blur", () => show([]));
  input.addEventListener("input", () => {
    if (!choices.length) return show(continuing(likely(), input), -1);
    const found = matching(choices, input.value);
    // Only a choice that starts with the typing is taken unasked.
    show(found, found.length && fold(found[0]).startsWith(fold(input.value)) ? 0 : -1);
  });
  input.addEventListener("keydown", (event) => {
    if (!matches.length || event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Enter") return take(matches[active] ?? input.value);
    if (step) show(matches, active < 0 && step < 0 ? matches.length - 1 : (active + step + matches.length) % matches.length);
    else if (event.key === "ArrowRight" && input.selectionStart === input.value.length)
      take(matches[active] ?? matches[0]);
    else if (event.key === "Escape") show([]);
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
  return list;
}
