// How far to trust the fields that nobody reviews.

import { h } from "../dom.js";
import { counted, number, percent } from "../ui/format.js";

const TOO_FEW = 30;

export function spotCheckCard({ checked, errors, rate, low, high }) {
  const finding = checked
    ? [
        h(
          "p",
          h("strong", `${number(errors)} wrong in ${counted(checked, "spot check")} (${percent(rate)}).`),
          ` With 95% confidence, between ${percent(low)} and ${percent(high)} of the unflagged fields are wrong.`,
        ),
        checked < TOO_FEW &&
          h("p.muted", "With so few checks the range is wide. It narrows as more are done."),
      ]
    : h(
        "p.muted",
        "A few random fields that Inkrow was sure of join the review. Once some are checked, the error rate found among them shows here.",
      );
  return h("section.card.stack.tight", h("h2", "Spot checks"), finding);
}
