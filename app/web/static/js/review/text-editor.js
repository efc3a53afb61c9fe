// The input for a written value, with its doubtful characters marked and other readings beside it.

import { fill, h } from "../dom.js";
import { completion } from "../typing/completion.js";
import { devanagariHelps } from "../typing/devanagari.js";
import { selectClickedLetter } from "../typing/letter-click.js";
import { difference, nearest } from "../typing/nearest.js";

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

/** `known()` gives values that people have confirmed before. A compact editor is one of many in a grid. */
export function textEditor(definition, field, label, { known, isCompact }) {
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
  const readings = [...new Set([field.value, ...field.alternatives])].slice(0, MOST_READINGS + 1);
  const offers = completion(input, definition.choices, () => [...readings, ...known()]);
  const frame = h("div.value-frame", behind, input, offers);
  const others = h("div.row.readings");

  // A number is never offered because an earlier form had it.
  const nearestKnown = () => (definition.type === "text" ? nearest(field.value, known()) : null);
  let confirmedBefore = nearestKnown();

  /** The other values that are one key away, each with its number. */
  const numbered = () => [
    ...(confirmedBefore === null ? [] : [[0, confirmedBefore]]),
    ...[...readings.entries()].slice(1).filter(([, reading]) => reading !== confirmedBefore),
  ];

  function changed() {
    frame.classList.toggle("long", input.value.length > 28);
    behind.hidden = input.value !== field.value || input.scrollWidth > input.clientWidth + 1;
    fill(
      others,
      numbered().length > 0 && [
        h("span.muted", "Other readings"),
        numbered().map(([number, reading]) =>
          h(
            "button.reading",
            {
              type: "button",
              class: number === 0 && "known",
              value: reading,
              title: number === 0 ? `Confirmed before: ${reading}` : reading,
              tabindex: isCompact ? -1 : null,
              "aria-pressed": reading === input.value,
              // Pressing it must not move the focus, and with that the button, before the click.
              onmousedown: (event) => event.preventDefault(),
              onclick: () => set(reading),
            },
            h("kbd.mouse-only", `Alt ${number}`),
            (isCompact ? difference(field.value, reading) : reading) || "Empty",
          ),
        ),
      ],
    );
  }

  /** After more values have become known. */
  function offerAgain() {
    const before = confirmedBefore;
    confirmedBefore = nearestKnown();
    if (confirmedBefore !== before) changed();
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
    const number = event.altKey && event.code.match(/^Digit(\d)$/)?.[1];
    const picked = number === "0" ? confirmedBefore : readings[number];
    if (event.isComposing) return;
    if (typeof picked === "string") set(picked);
    else if (event.key === "ArrowDown") set(readings[(readings.indexOf(input.value) + 1) % readings.length]);
    else if (event.key === "F2") selectNextDoubt();
    else if (event.key === "Escape" && input.value !== field.value) set(field.value);
    else return;
    event.preventDefault();
  }

  /** Does what the key would have done, had the input been there when it was pressed. */
  function press(key) {
    if (key === "Enter") {
      const goesOn = input.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }));
      return goesOn && input.form.requestSubmit();
    }
    const erases = key === "Backspace";
    const edit = { inputType: erases ? "deleteContentBackward" : "insertText", data: erases ? null : key };
    if (!input.dispatchEvent(new InputEvent("beforeinput", { ...edit, cancelable: true }))) return;
    const { selectionStart: start, selectionEnd: end } = input;
    input.setRangeText(edit.data ?? "", erases && start === end ? Math.max(0, start - 1) : start, end, "end");
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }

  input.addEventListener("input", changed);
  selectClickedLetter(input);
  if (isCompact) requestAnimationFrame(changed);
  const mayBeDevanagari = definition.script !== "latin" || field.reason_codes?.includes("other_script");
  const element = h(
    "div.stack.tight",
    { onkeydown },
    frame,
    !isVerbatim && field.text && h("p.as-read", h("span.muted", "Read as "), marked(parts)),
    others,
    mayBeDevanagari && definition.type === "text" && devanagariHelps(input, definition, readings),
  );
  return { element, focus, set, press, offerAgain, likeliest: () => numbered()[0]?.[1], value: () => input.value };
}
