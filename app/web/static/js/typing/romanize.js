// Turns romanized Nepali or Hindi into Devanagari: "raam" gives राम.

const HALANT = "्";

const CONSONANTS = {
  k: "क",
  kh: "ख",
  g: "ग",
  gh: "घ",
  Ng: "ङ",
  c: "च",
  ch: "च",
  chh: "छ",
  j: "ज",
  z: "ज",
  jh: "झ",
  Nj: "ञ्ज",
  NY: "ञ",
  T: "ट",
  Th: "ठ",
  D: "ड",
  Dh: "ढ",
  N: "ण",
  t: "त",
  th: "थ",
  d: "द",
  dh: "ध",
  n: "न",
  p: "प",
  ph: "फ",
  f: "फ",
  b: "ब",
  bh: "भ",
  m: "म",
  y: "य",
  r: "र",
  l: "ल",
  v: "व",
  w: "व",
  sh: "श",
  Sh: "ष",
  shh: "ष",
  s: "स",
  h: "ह",
  q: "क",
  x: "क्ष",
  ksh: "क्ष",
  gy: "ज्ञ",
  ng: "ङ्ग",
  ngh: "ङ्घ",
  nk: "ङ्क",
  nkh: "ङ्ख",
};
/** Each as it stands alone, and as the sign after a consonant. */
const VOWELS = {
  a: ["अ", ""],
  aa: ["आ", "ा"],
  A: ["आ", "ा"],
  i: ["इ", "ि"],
  ii: ["ई", "ी"],
  ee: ["ई", "ी"],
  I: ["ई", "ी"],
  u: ["उ", "ु"],
  uu: ["ऊ", "ू"],
  oo: ["ऊ", "ू"],
  U: ["ऊ", "ू"],
  Ri: ["ऋ", "ृ"],
  RRi: ["ऋ", "ृ"],
  e: ["ए", "े"],
  ai: ["ऐ", "ै"],
  o: ["ओ", "ो"],
  au: ["औ", "ौ"],
};
const SIGNS = { M: "ं", "~": "ँ", H: "ः", "|": "।", "\\": HALANT, _: "" };
for (const digit of "0123456789") SIGNS[digit] = "०१२३४५६७८९"[digit];

const ROMAN_KEY = /^[A-Za-z0-9~|\\_]$/;
const isKnown = (key) => [CONSONANTS, VOWELS, SIGNS].some((table) => Object.hasOwn(table, key));

function romanizeWord(typed) {
  // A capital at the start of a name is habit, not a retroflex or a sign, where no word could start so.
  let rest = typed.replace(/^(?:[MHS]|N(?![gY])|A(?=[aiu]))/, (letter) => letter.toLowerCase());
  let text = "";
  let afterConsonant = false;
  while (rest) {
    const lowered = rest[0].toLowerCase() + rest.slice(1);
    const key =
      [rest, lowered].flatMap((form) => [3, 2, 1].map((size) => form.slice(0, size))).find(isKnown) ??
      rest[0];
    rest = rest.slice(key.length);
    if (key in CONSONANTS) {
      // At the end of a word "ng" is one letter: गुरुङ, but गङ्गा.
      text += (afterConsonant ? HALANT : "") + (key === "ng" && !rest ? "ङ" : CONSONANTS[key]);
    } else {
      text += VOWELS[key]?.[Number(afterConsonant)] ?? SIGNS[key] ?? key;
    }
    afterConsonant = key in CONSONANTS;
  }
  return text;
}

export const romanize = (typed) => typed.replace(/[A-Za-z0-9~|\\_]+/g, romanizeWord);

/** Makes an input turn keys into Devanagari as they are typed, while `isOn()`. */
export function typeRomanized(input, isOn) {
  // The word being typed: its keys, and where its letters stand in the input.
  let word = null;
  const continues = () =>
    word &&
    input.value === word.value &&
    input.selectionStart === word.end &&
    input.selectionEnd === word.end;

  function write(keys, start, end) {
    input.setRangeText(romanize(keys), start, end, "end");
    word = keys ? { keys, start, end: input.selectionEnd, value: input.value } : null;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }

  input.addEventListener("beforeinput", (event) => {
    if (!isOn() || input.readOnly || event.isComposing) return;
    if (event.inputType === "insertText" && ROMAN_KEY.test(event.data)) {
      event.preventDefault();
      if (continues()) write(word.keys + event.data, word.start, word.end);
      else write(event.data, input.selectionStart, input.selectionEnd);
    } else if (event.inputType === "deleteContentBackward" && continues()) {
      event.preventDefault();
      write(word.keys.slice(0, -1), word.start, word.end);
    }
  });
  // Phone keyboards hand over a whole word at a time.
  input.addEventListener("compositionend", ({ data }) => {
    const end = input.selectionEnd;
    if (isOn() && /^[A-Za-z]+$/.test(data) && input.value.slice(0, end).endsWith(data))
      write(data, end - data.length, end);
  });
}
