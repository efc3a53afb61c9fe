// Finds the value that a reading most probably stands for, among those that people have confirmed.

const MOST_COMPARED = 300;
const LONGEST_COMPARED = 80;
/** A value is offered while no more than this fraction of its letters differ from the reading. */
const MOST_DIFFERENT = 0.5;

const letters = (text) => [...text.toLowerCase().replaceAll(" ", "")];

function editDistance(first, second) {
  let above = Array.from({ length: second.length + 1 }, (_, index) => index);
  for (const [row, letter] of first.entries()) {
    const here = [row + 1];
    for (const [column, other] of second.entries())
      here.push(Math.min(here[column] + 1, above[column + 1] + 1, above[column] + (letter !== other)));
    above = here;
  }
  return above.at(-1);
}

/** Of equally near values the earlier one wins. Gives null where none is near, or one is the same. */
export function nearest(reading, values) {
  const read = letters(reading);
  let [best, least] = [null, Infinity];
  for (const value of read.length > LONGEST_COMPARED ? [] : values.slice(0, MOST_COMPARED)) {
    const known = letters(value);
    const allowed = MOST_DIFFERENT * Math.max(known.length, read.length);
    const distance = Math.abs(known.length - read.length) > allowed ? Infinity : editDistance(read, known);
    if (distance <= allowed && distance < least) [best, least] = [value, distance];
  }
  return least > 0 ? best : null;
}

/** Only the words in which `other` differs from `value`, so that several long readings fit in one line. */
export function difference(value, other) {
  const [own, words] = [value.split(" "), other.split(" ")];
  const most = Math.min(own.length, words.length) - 1;
  let [start, end] = [0, 0];
  while (start < most && own[start] === words[start]) start += 1;
  while (start + end < most && own.at(-1 - end) === words.at(-1 - end)) end += 1;
  return `${start ? "… " : ""}${words.slice(start, words.length - end).join(" ")}${end ? " …" : ""}`;
}
