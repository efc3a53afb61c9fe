// One field among many in the grid: its crop, its value, and the letter that leads to it.

import { h } from "../dom.js";
import { caption, MARK_NAMES, source } from "../ui/format.js";
import { editorOf, reasonOf } from "./field-form.js";

/** A picture counts as looked at once it has been on screen, whole, for so long. */
const SEEN_AFTER_MS = 300;
const OTHER_ANSWERS = { illegible: "Illegible", ask: "Ask a colleague", skip: "Skipped" };
/** These say no more than that the field is doubtful, which all in the grid are. */
const PLAIN_DOUBTS = new Set(["low_confidence", "two_readings", "always_reviewed", "unconfirmed_devanagari"]);

export function gridCell(item, letter, { typedNearby, isAmongOthers }) {
  const { definition, field, picture } = item;
  const isNamedAbove = item.column === item.name && !isAmongOthers;
  const title = isNamedAbove ? source(item) : `${caption(definition)}, ${source(item)}`;
  const editor = editorOf(item, `${letter.toUpperCase()}: ${title}`, { isCompact: true, typedNearby });
  const [tone, reason] = reasonOf(item) ?? [];
  const isPlain =
    tone === "warn" &&
    !field.answer &&
    !item.keyings.length &&
    field.reason_codes.length > 0 &&
    field.reason_codes.every((code) => PLAIN_DOUBTS.has(code));
  const [before, state] = [field.value, h("span.badge.needs_review", { hidden: true })];
  const doubt = reason && !isPlain && h("span.cell-reason.cut", { title: reason }, reason);
  let other = null;
  let timer;
  let seenFrom = Infinity;

  const element = h(
    "li.grid-cell",
    { oninput: () => choose(null), onclick: mark, onkeyup: mark },
    h(
      "div.row.cell-head",
      h("kbd.mouse-only", letter.toUpperCase()),
      h("span.muted.cut", { title }, title),
      doubt,
      state,
    ),
    picture.element,
    editor.element,
  );

  function mark() {
    element.classList.toggle("changed", editor.value() !== before);
  }

  /** Choosing the same again takes it back. */
  function choose(answer) {
    other = answer === other ? null : answer;
    Object.assign(state, { hidden: !other, textContent: OTHER_ANSWERS[other] ?? "" });
    mark();
  }

  /** A check box has only one other answer, so leading to it is choosing that. */
  function visit(takesLikeliest) {
    const likeliest = takesLikeliest ? editor.likeliest?.() : undefined;
    if (definition.type in MARK_NAMES) editor.set(editor.value() === "1" ? "0" : "1");
    else if (likeliest === undefined) editor.focus();
    else editor.set(likeliest);
    mark();
  }

  const watcher = new IntersectionObserver(
    (entries) => {
      // A picture that only flies by in scrolling is not seen.
      clearTimeout(timer);
      if (entries.at(-1).isIntersecting) timer = setTimeout(markSeen, SEEN_AFTER_MS);
    },
    { threshold: 0.95 },
  );
  function markSeen() {
    seenFrom = Math.min(seenFrom, performance.now());
    element.classList.add("seen");
  }
  picture.ready.then(() => watcher.observe(picture.element));

  /** What a key pressed at `time` says of this field: an answer, "skip", or null if it was not looked at. */
  function answer(time) {
    const value = editor.value();
    if (other === "skip") return other;
    if (time < seenFrom) return null;
    if (other) return { action: other };
    // Nothing stands in a field that is keyed blind, so leaving it alone says nothing.
    return item.blind && value === "" ? "skip" : { value };
  }

  const isChanged = () => other !== null || editor.value() !== before;
  return {
    item,
    letter,
    element,
    editor,
    choose,
    visit,
    answer,
    isChanged,
    close: () => watcher.disconnect(),
  };
}
