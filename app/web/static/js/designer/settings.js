// The keys of a template as labelled controls that write into the draft.

import { h } from "../dom.js";
import { labelled, select } from "../ui/controls.js";

// Each kind makes a control from the key's value, and gives the value back. Undefined leaves the key out.
const typed = (props, read) => (value) => [
  h("input", { ...props, value: value ?? "" }),
  (input) => (input.value.trim() ? read(input.value) : undefined),
];
export const text = typed({ autocomplete: "off" }, String);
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

const numbers = (value) =>
  typed({ autocomplete: "off" }, (list) => list.match(/\d+/g)?.map(Number))(value?.join(" "));
const percent = (value) =>
  typed({ type: "number", min: 0.01, max: 20, step: "any", placeholder: "1" }, (given) =>
    Number((given / 100).toFixed(6)),
  )(value && Number((100 * value).toFixed(4)));

const REVIEWS = { doubtful: "When doubtful", always: "Always", twice: "Two people each type it" };
const THRESHOLD = ["Confidence needed", share, "From 0 to 1. A reading below it is flagged."];

/** Key: [label, kind, hint]. */
export const FIELD_SETTINGS = {
  label: ["Label", text, "What clerks see in the review."],
  script: [
    "Written in",
    oneOf({ latin: "English letters", devanagari: "Devanagari (Nepali, Hindi)", auto: "Either of the two" }),
  ],
  content: [
    "What people write here",
    oneOf({
      "": "Anything",
      words: "Ordinary words",
      name: "A person's name",
      code: "A code, such as AB-204",
    }),
  ],
  cells: ["Boxes, one letter each", count(200), "How many there are in a line, if the form has such boxes."],
  lines: ["Lines of writing", count(50)],
  ditto: ["Ditto marks repeat the row above", tick],
  case: [
    "Give the value in",
    oneOf({
      "": "The letters as written",
      upper: "CAPITALS",
      lower: "small letters",
      title: "First Letters Capital",
    }),
  ],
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
  pattern: ["Must fit this pattern", text, "A regular expression, such as [0-9]{3}-[A-Z]+"],
  prompt: ["Text to copy", text, "Only on sheets that collect handwriting."],
  required: ["Flag it when left empty", tick],
  review: ["Review", oneOf({ "": "As the template says", ...REVIEWS })],
  threshold: THRESHOLD,
};

export const TEMPLATE_SETTINGS = {
  name: ["Template name", text, "Letters, digits, spaces, “_” and “-”."],
  title: ["Title", text],
  review: ["Review fields", oneOf(REVIEWS)],
  target_error: [
    "Wrong values that may pass unflagged, in percent",
    percent,
    "A smaller share means more fields to review.",
  ],
  threshold: THRESHOLD,
};
export const TABLE_SETTINGS = {
  label: FIELD_SETTINGS.label,
  row_labels: ["What is printed at the head of each row", lines, "One on each line, or none."],
  tilt: [
    "Tilt in degrees",
    typed({ type: "number", min: -10, max: 10, step: 0.05 }, Number),
    "For a blank that was scanned askew.",
  ],
};
export const CHECK_DIGIT_SETTINGS = {
  scheme: [
    "Kind of check digit",
    oneOf({ luhn: "Luhn (cards, IMEI)", mod11: "Modulo 11 (ISBN-10)", mod97: "Modulo 97 (IBAN)" }),
  ],
  weights: ["Weights for modulo 11", numbers, "From right to left. Empty means 2, 3, 4 and so on."],
};
export const ROSTER_SETTINGS = {
  fill: ["Columns to copy from the list", lines, "One heading on each line. They are added to the export."],
};
export const ANCHOR_SETTINGS = {
  text: ["Printed words", text, "Exactly as they stand inside the box. A page without them is rejected."],
};
export const OPTION_SETTINGS = { value: ["Value", text] };

/** `target` may be a list, whose members all get the value. Where they differ, the control starts empty. */
export function settingControl(draft, target, key, [label, kind, hint]) {
  const targets = [target].flat();
  const differ = new Set(targets.map((each) => JSON.stringify(each[key]))).size > 1;
  const [control, read] = kind(differ ? undefined : targets[0][key], targets[0]);
  if (differ) showAsMixed(control);
  const step = Symbol(key);
  control.dataset.key = key;
  const write = () => {
    for (const each of targets) each[key] = read(control);
  };
  control.addEventListener("input", () => draft.change(write, { step, fromPanel: true }));
  return labelled(label, control, hint);
}

export function showAsMixed(control) {
  if (control.type === "checkbox") control.indeterminate = true;
  else if (control.options) {
    control.prepend(h("option", { disabled: true }, "Mixed"));
    control.selectedIndex = 0;
  } else control.placeholder = "Mixed";
}

export const settingControls = (draft, target, settings) =>
  Object.entries(settings).map(([key, setting]) => settingControl(draft, target, key, setting));
