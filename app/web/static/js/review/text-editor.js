// The input for a written value, with its doubtful characters marked and other readings beside it.

import { fill, h } from "../dom.js";
import { completion } from "../typing/completion.js";
import { devanagariHelps } from "../typing/devanagari.js";

const DOUBTFUL_BELOW = 0.9;
const MOST_READINGS = 5;

/** The text in whole syllables, since a vowel sign cannot be marked apart from its consonant. */
function clusters(text, confidences) {
  let position = 0;
  return [...new Intl.Segmenter().segment(text)].map(({ segment, index }) => {
    const own = confidences.slice(position, (position += [...segment].length));
    return { segment, index, doubtful: Math.min(...own) < DOUBTFUL_BELOW };
  });
}

const marked = (parts) => parts.map(({ segment, doubtful }) => (doubtful ? h("mark", segment) : segment));

export function textEditor(definition, field, label) {
  const input = h("input.value", {
    value: field.value,
    "aria-label": label,
    placeholder: "Empty",
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
    enterkeyhint: "next",
    inputmode: { phone: "tel", email: "email" }[definition.type],
  });
  // The marks lie behind the input as long as it holds the machine's reading, letter for letter.
  const isVerbatim = field.value.toLowerCase() === field.text.toLowerCase();
  const parts = clusters(isVerbatim ? field.value : field.text, field.character_confidences);
  const behind = h("div.value.behind", { "aria-hidden": true }, isVerbatim && marked(parts));
  const frame = h(
    "div.value-frame",
    behind,
    input,
    definition.choices.length > 0 && completion(input, definition.choices),
  );
  const readings = [...new Set([field.value, ...field.alternatives])].slice(0, MOST_READINGS + 1);
  const others = h("div.row.readings");

  function changed() {
    frame.classList.toggle("long", input.value.length > 28);
    behind.hidden = input.value !== field.value || input.scrollWidth > input.clientWidth + 1;
    fill(
      others,
      readings.length > 1 && [
        h("span.muted", "Other readings"),
        readings
          .slice(1)
          .map((reading, index) =>
            h(
              "button.reading",
              { type: "button", "aria-pressed": reading === input.value, onclick: () => set(reading) },
              h("kbd.mouse-only", `Alt ${index + 1}`),
              reading || "Empty",
            ),
          ),
      ],
    );
  }

  function focus() {
    input.focus({ preventScroll: true });
    input.select();
    changed();
  }

  function set(value) {
    input.value = value;
    focus();
  }

  function selectNextDoubt() {
    const doubts = isVerbatim && input.value === field.value ? parts.filter((part) => part.doubtful) : [];
    const next = doubts.find((part) => part.index >= input.selectionEnd) ?? doubts[0];
    if (next) input.setSelectionRange(next.index, next.index + next.segment.length);
  }

  function onkeydown(event) {
    const numbered = event.altKey && readings[event.code.match(/^Digit([1-9])$/)?.[1]];
    if (event.isComposing) return;
    if (typeof numbered === "string") set(numbered);
    else if (event.key === "ArrowDown") set(readings[(readings.indexOf(input.value) + 1) % readings.length]);
    else if (event.key === "F2") selectNextDoubt();
    else if (event.key === "Escape" && input.value !== field.value) set(field.value);
    else return;
    event.preventDefault();
  }

  input.addEventListener("input", changed);
  const element = h(
    "div.stack.tight",
    { onkeydown },
    frame,
    !isVerbatim && field.text && h("p.as-read", h("span.muted", "Read as "), marked(parts)),
    others,
    definition.script === "devanagari" && definition.type === "text" && devanagariHelps(input),
  );
  return { element, focus, set, value: () => input.value };
}
