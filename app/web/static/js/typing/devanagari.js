// The Devanagari helps of an input: romanized typing and an on-screen keyboard.

import { h } from "../dom.js";
import { labelled } from "../ui/controls.js";
import { typeRomanized } from "./romanize.js";
import { spellingOffers } from "./spellings.js";

const ROWS = [
  "अ आ इ ई उ ऊ ऋ ए ऐ ओ औ",
  "ा ि ी ु ू ृ े ै ो ौ ं ँ ः ् ़",
  "क ख ग घ ङ च छ ज झ ञ ट ठ ड ढ ण त थ द",
  "ध न प फ ब भ म य र ल व श ष स ह क्ष त्र ज्ञ",
  "० १ २ ३ ४ ५ ६ ७ ८ ९ ।",
].map((row) => row.split(" "));

const wants = (habit, usually) => (localStorage.getItem(habit) ?? String(usually)) === "true";

function keyboard(input) {
  function press(letters, erase) {
    const { selectionStart: start, selectionEnd: end } = input;
    input.setRangeText(letters, erase && start === end ? Math.max(0, start - 1) : start, end, "end");
    input.dispatchEvent(new Event("input", { bubbles: true }));
    input.focus();
  }
  // The keys are for the mouse and finger. They stay out of the tab order and leave the caret alone.
  const key = (text, onclick, lang) => h("button", { type: "button", tabindex: -1, lang, onclick }, text);
  const letter = (text) => key(/^\p{M}/u.test(text) ? `◌${text}` : text, () => press(text), "ne");
  return h(
    "div.keyboard",
    { role: "group", "aria-label": "Devanagari keyboard", onmousedown: (event) => event.preventDefault() },
    ROWS.map((row, index) =>
      h(
        "div",
        row.map(letter),
        index === ROWS.length - 1 && [key("Space", () => press(" ")), key("Erase", () => press("", true))],
      ),
    ),
  );
}

/** `readings` are the machine's, best first. Where a field takes either script, typing starts in the one that was read. */
export function devanagariHelps(input, { script, content }, readings) {
  const isDevanagari = script === "devanagari";
  const romanized = isDevanagari
    ? toggle("romanized", true)
    : h("input", {
        type: "checkbox",
        checked: wants("romanized", true) && /\p{sc=Deva}/u.test(readings[0]),
        onchange: () => input.focus(),
      });
  const isOn = () => (isDevanagari ? wants("romanized", true) : romanized.checked);
  const offers = spellingOffers(input, { readings, language: content === "words" ? "text" : "name", isOn });
  input.lang = "ne";
  typeRomanized(input, isOn);
  const keys = keyboard(input);
  keys.hidden = !wants("keyboard", false);

  function toggle(habit, usually) {
    return h("input", {
      type: "checkbox",
      checked: wants(habit, usually),
      onchange: ({ target }) => {
        localStorage.setItem(habit, target.checked);
        keys.hidden = !wants("keyboard", false);
        input.focus();
      },
    });
  }

  return h(
    "div.stack.tight",
    offers,
    h(
      "div.row.helps",
      labelled("Romanized typing (raam → राम)", romanized),
      labelled("On-screen keyboard", toggle("keyboard", false)),
    ),
    keys,
  );
}
