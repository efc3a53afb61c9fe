// How a template stands against its target error, and which fields make its review long.

import { h } from "../dom.js";
import { columnTitle } from "../review/template-fields.js";
import { counted, number, percent } from "../ui/format.js";
import { notice } from "../ui/states.js";
import { table } from "../ui/table.js";

const FEWEST_FOR_A_RATE = 20;
const ADVICE = {
  review_less: "The template has it checked every time. Have it checked only when it is doubtful.",
  enlarge_box: "People write past its box. Make the box larger, or move it.",
  scan_better: "It is often faint, hidden or cut off. Scan darker, or photograph the page closer and whole.",
  loosen_rule: "Clerks confirm values that its rule forbids. Widen its range, list or pattern.",
  set_number: "It only ever holds numbers. Make it a field of digits or a number.",
  add_list: "A few values make up nearly all of it. Give it a list of choices.",
  add_roster: "Give the template a roster, such as the class list, that holds these values.",
  add_check: "It is mostly read right. A sum, a check digit or a roster would let it pass.",
  keep_confirming: "Go on reviewing. Each confirmed value helps with the next page.",
  tune: "It is often misread. Under Admin, get the second reader or learn from corrections.",
  mark_clearly: "Ask people to keep their mark inside the box, and check that the box is drawn exactly.",
};

/** Error rates and thresholds need a digit more than other shares. */
const fine = (share) => `${Number((100 * share).toFixed(2))}%`;
const figure = (value, name, detail) =>
  h("div.card.figure", h("strong", value), h("span", name), h("small.muted", detail));

function verdict({ set_by, nothing_passes, threshold, target_error, error }) {
  const [least, target] = [fine(threshold), fine(target_error)];
  if (set_by === "template")
    return notice(
      error.low > target_error ? "warn" : "",
      `The template sets its own threshold of ${least}, so Inkrow only measures the error rate. The target is ${target}.`,
    );
  if (nothing_passes)
    return notice(
      "warn",
      `Too many values that Inkrow was sure of were wrong for the target of ${target}. All writing is reviewed until the checks show that some can pass.`,
    );
  if (error.high <= target_error)
    return notice(
      "good",
      `The checks show that the target of ${target} is kept. Writing passes from a confidence of ${least}.`,
    );
  return notice(
    "",
    `There are too few checks yet to show that the target of ${target} is kept. Meanwhile, writing passes from a confidence of ${least}.`,
  );
}

const costRow = (field) => [
  h("td.strong", columnTitle(field.name)),
  percent(field.time_share),
  number(field.flagged),
  number(field.corrected),
  ADVICE[field.advice],
];

export function qualitySection(quality) {
  const { error, forms, passed_share, costly_fields } = quality;
  if (!forms && !error.checked) return null;
  return h(
    "section.stack",
    h("h2", "How well it is read"),
    h(
      "div.figures",
      figure(
        error.checked >= FEWEST_FOR_A_RATE ? fine(error.rate) : "—",
        "Wrong among passed values",
        error.checked
          ? `Probably ${fine(error.low)} to ${fine(error.high)}, from ${counted(error.checked, "check")}`
          : "No spot check is done yet",
      ),
      figure(
        passed_share === null ? "—" : percent(passed_share),
        "Written values that passed",
        `In the last ${counted(forms, "form")}`,
      ),
      figure(percent(quality.spot_check_share), "Spot checks", "Of the written values that pass now"),
    ),
    verdict(quality),
    quality.quality_changed &&
      notice("warn", "The rate of errors has changed, as it may with a new scanner. Older checks no longer count."),
    costly_fields.length > 0 && [
      h("h2", "Fields that cost the most time"),
      table(
        "Fields that cost the most time",
        ["Field", "Share of the time", "Flagged", "Corrected", "What would help"],
        costly_fields.map(costRow),
      ),
    ],
  );
}
