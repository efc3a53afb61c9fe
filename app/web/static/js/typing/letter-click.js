// A click on a letter of an input selects that letter, so that one key mends a misread one.

import { h } from "../dom.js";

/** Each syllable of the value, with where it stands on the screen. Empty while the value is scrolled. */
export function letterPlaces(input) {
  if (!input.value || input.scrollWidth > input.clientWidth + 1) return [];
  const mirror = h("div.value.behind", input.value);
  input.before(mirror);
  const range = document.createRange();
  const places = [...new Intl.Segmenter().segment(input.value)].map(({ segment, index }) => {
    range.setStart(mirror.firstChild, index);
    range.setEnd(mirror.firstChild, index + segment.length);
    const { left, right } = range.getBoundingClientRect();
    return { start: index, end: index + segment.length, left, right };
  });
  mirror.remove();
  return places;
}

/** A second click on the selected letter places the caret, as usual. */
export function selectClickedLetter(input) {
  let before = null;
  input.addEventListener("pointerdown", () => {
    before = input === document.activeElement && [input.selectionStart, input.selectionEnd];
  });
  input.addEventListener("click", ({ detail, clientX }) => {
    const wasDragged = input.selectionStart !== input.selectionEnd && String(before) !== String([input.selectionStart, input.selectionEnd]);
    const letter = letterPlaces(input).find(({ left, right }) => left <= clientX && clientX < right);
    if (detail !== 1 || wasDragged || !letter || String(before) === String([letter.start, letter.end])) return;
    input.setSelectionRange(letter.start, letter.end);
  });
}
