// The keys of a template as labelled controls that write into the draft.

import { h } from "../dom.js";
import { labelled, select } from "../ui/controls.js";

// Each kind makes a control from the key's value, and gives the value back. Undefined leaves the key out.
const typed = (props, read) => (value) => [
  h("input", { ...props, value: value ?? "" }),
  (input) => (input.value.trim() ? read(input.value) : undefined),
];
const text = typed({ autocomplete: "off" }, String);
const count = (max) => typed({ type: "number", min: 1, max }, Number);
const share = typed({ type: "number", min: 0, max: 1, step: "any" }, Number);
const bound = (value, field) =>
  (field.type === "date"
    ? typed({ placeholder: "YYYY-MM-DD" }, String)
    : typed({ type: "number", step: "any" }, Number))(value);
const tick = (value) => [
  h("input", { type: "checkbox", checked: Boolean(value) }),
  (input) => input.checked || undefined,
];
const oneOf = (names) => (value) => [
  select(Object.entries(names), value ?? ""),
  (input) => input.value || undefined,
];
const lines = (value) => [
  h("textarea", { rows: 3, value: (value ?? []).join("\n") }),
  (input) =>
    input.value.trim()
      ? input.value
          .split("\n")
          .map((line) => line.trim())
          .filter(Boolean)
      : undefined,
];

const THRESHOLD = ["Confidence needed", share, "From 0 to 1. A reading below it is flagged."];

/** Key: [label, kind, hint]. */
export const FIELD_SETTINGS = {
  label: ["Label", text, "What clerks see in the review."],
  script: ["Script", oneOf({ latin: "Latin (English)", devanagari: "Devanagari (Nepali, Hindi)" })],
  content: ["Holds", oneOf({ "": "Anything", words: "Ordinary words", name: "A name", code: "A code" })],
  cells: ["Comb cells", count(200), "Where each character has a box."],
  lines: ["Lines", count(50)],
  case: ["Letter case", oneOf({ "": "As written", upper: "UPPER", lower: "lower", title: "Title Case" })],
  date_order: [
    "Date order",
    oneOf({ "": "Not set", dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" }),
  ],
  calendar: ["Calendar", oneOf({ ad: "A.D.", bs: "Bikram Sambat" })],
  decimal_mark: ["Decimal mark", oneOf({ "": "Point or comma", ".": "Point", ",": "Comma" })],
  min: ["Lowest", bound],
  max: ["Highest", bound],
  multiple: ["Several boxes may be ticked", tick],
  choices_list: [
    "Built-in list",
    oneOf({
      "": "None",
      nepal_provinces: "Provinces of Nepal",
      nepal_districts: "Districts of Nepal",
      nepal_local_levels: "Local levels of Nepal",
    }),
  ],
  choices: ["Allowed values", lines, "One on each line."],
  choices_column: ["Column of the list file", text],
  pattern: ["Pattern", text, "A regular expression, such as [0-9]{3}-[A-Z]+"],
  prompt: ["Prompt", text, "Only on sheets that collect handwriting: what the writer is asked to copy."],
  required: ["Flag it when left empty", tick],
  review: ["Review", oneOf({ "": "As the template says", doubtful: "When doubtful", always: "Always" })],
  threshold: THRESHOLD,
};

export const TEMPLATE_SETTINGS = {
  name: ["Template name", text, "Letters, digits, spaces, “_” and “-”."],
  title: ["Title", text],
  review: ["Review fields", oneOf({ doubtful: "When doubtful", always: "Always" })],
  threshold: THRESHOLD,
};
export const ANCHOR_SETTINGS = {
  text: ["Printed words", text, "Exactly as they stand inside the box. A page without them is rejected."],
};
export const OPTION_SETTINGS = { value: ["Value", text] };

export function settingControl(draft, target, key, [label, kind, hint]) {
  const [control, read] = kind(target[key], target);
  const step = Symbol(key);
  control.dataset.key = key;
  control.addEventListener("input", () =>
    draft.change(() => (target[key] = read(control)), { step, fromPanel: true }),
  );
  return labelled(label, control, hint);
}

export const settingControls = (draft, target, settings) =>
  Object.entries(settings).map(([key, setting]) => settingControl(draft, target, key, setting));
