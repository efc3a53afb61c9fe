// Offers Devanagari words for loose romanized typing: "Ram Bahadur Thapa" is राम बहादुर थापा.

import { send } from "../api.js";
import { fill, h } from "../dom.js";

const PAUSE_MS = 120;
const LONGEST = 120;
const MOST_READINGS = 10;
const LOOSE_KEYS = /^[A-Za-z0-9 .,-]+$/;

/**
 * Call it before `typeRomanized`, which turns each key into letters at once. Typing never waits for an
 * offer, and only a click or the down arrow takes one, so what is saved never depends on the network.
 */
export function spellingOffers(input, { readings, language, isOn }) {
  const row = h("div.row.readings.spellings", { role: "group", "aria-label": "Spellings", hidden: true });
  // The keys since the caret last moved, and where their letters stand in the input.
  let run = null;
  let offers = [];
  let timer = 0;
  let expectsInput = false;

  const isIntact = () =>
    run !== null && input.value === run.value && input.selectionStart === run.end && input.selectionEnd === run.end;
  const written = () => run.value.slice(run.start, run.end);
  const settle = () => Object.assign(run, { value: input.value, end: input.selectionEnd });

  function show(next) {
    offers = next;
    const button = (offer) =>
      h(
        "button.reading",
        {
          type: "button",
          lang: "ne",
          tabindex: -1,
          "aria-pressed": offer === written(),
          onmousedown: (event) => event.preventDefault(),
          onclick: () => take(offer),
        },
        offer,
      );
    // The row keeps its place between two answers, so that nothing jumps with each key.
    row.hidden = run === null;
    fill(row, h("span.muted", "Spellings"), h("kbd.mouse-only", "↓"), offers.map(button));
  }

  function take(offer) {
    if (run?.value !== input.value || offer === written()) return;
    input.setRangeText(offer, run.start, run.end, "end");
    input.focus();
    settle().isTaken = true;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    show(offers);
  }

  async function ask() {
    const keys = run?.keys;
    if (!keys?.trim() || keys.length > LONGEST || !input.isConnected) return;
    const seen = readings.slice(0, MOST_READINGS).map((each) => [...each].slice(0, LONGEST).join(""));
    // With no connection there are no offers, and the letters as typed still stand.
    const answer = await send("POST", "/spellings", { text: keys, language, readings: seen }).catch(() => null);
    if (answer && run?.keys === keys) show(answer.items);
  }

  input.addEventListener("beforeinput", ({ inputType, data }) => {
    const goesOn = isIntact() && !run.isTaken;
    const erases = inputType === "deleteContentBackward" && goesOn && /[a-z]$/i.test(run.keys);
    const adds = /^insert(Text|FromPaste)$/.test(inputType) && LOOSE_KEYS.test(data ?? "");
    // Letters that mend the middle of a word are no word of their own.
    const startsWord = adds && (/^\W/.test(data) || !/[\p{L}\p{M}]$/u.test(input.value.slice(0, input.selectionStart)));
    expectsInput = isOn() && (erases || (adds && (goesOn || startsWord)));
    if (!expectsInput) return;
    if (!goesOn) run = { keys: "", start: input.selectionStart };
    run.keys = erases ? run.keys.slice(0, -1) : run.keys + data;
  });
  // Phone keyboards hand over a whole word at a time.
  input.addEventListener("compositionend", ({ data }) => {
    const start = input.selectionEnd - data.length;
    expectsInput = isOn() && /^[A-Za-z]+$/.test(data) && input.value.startsWith(data, start);
    if (expectsInput) run = { keys: data, start };
  });
  input.addEventListener("input", () => {
    if (!expectsInput && isIntact()) return;
    run = expectsInput ? settle() : null;
    expectsInput = false;
    show([]);
    clearTimeout(timer);
    timer = setTimeout(ask, PAUSE_MS);
  });
  input.addEventListener("keydown", (event) => {
    if (event.defaultPrevented || event.isComposing) return;
    if (event.key === "ArrowDown" && isIntact() && run.keys) {
      // Also before the offers have come: otherwise the key would put a reading in place of the typing.
      event.preventDefault();
      event.stopPropagation();
      if (offers.length) take(offers[(offers.indexOf(written()) + 1) % offers.length]);
    }
  });
  // A reading that is picked replaces the value with no input event.
  input.addEventListener("select", () => {
    if (run === null || run.value === input.value) return;
    run = null;
    show([]);
  });
  return row;
}
