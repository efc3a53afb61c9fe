// The side panel for the template as a whole: its name, anchors and checks across fields.

import { h } from "../dom.js";
import { action, labelled, select } from "../ui/controls.js";
import { pageOf } from "./draft.js";
import { settingControls, TEMPLATE_SETTINGS } from "./settings.js";

const CHECK_NAMES = {
  same_date: "The dates are the same day",
  within: "Each place lies in the next",
  sum: "The fields add up to a total",
  equal: "The fields are equal",
  ordered: "The fields are in rising order",
};

function fieldSelect(draft, label, key, value, set, fields = draft.fields) {
  const options = [["", "None"], ...fields.map(({ name }) => [name, name])];
  const onchange = ({ target }) => draft.change(() => set(target.value || undefined));
  return labelled(label, select(options, value ?? "", { "data-key": key, onchange }));
}

function checkControls(draft, check, number) {
  const onchange = ({ target }) =>
    draft.change(() => Object.assign(check, { type: target.value, total: undefined }));
  const member = (name, index) =>
    fieldSelect(draft, `Field ${index + 1}`, `check ${number} ${index}`, name, (next) =>
      check.fields.splice(index, 1, ...(next ? [next] : [])),
    );
  return h(
    "fieldset.stack.tight",
    h("legend", `Check ${number + 1}`),
    labelled(
      "Rule",
      select(Object.entries(CHECK_NAMES), check.type, { "data-key": `check ${number}`, onchange }),
    ),
    [...check.fields, ""].map(member),
    check.type === "sum" &&
      fieldSelect(draft, "Total", `total ${number}`, check.total, (name) => (check.total = name)),
    h(
      "div.row",
      action(
        "Remove check",
        () => draft.change(() => draft.definition.checks.splice(number, 1)),
        "quiet danger",
      ),
    ),
  );
}

function pageKeyControls(draft) {
  const keys = draft.definition.page_key ?? [];
  const onePage = (_, index) => {
    const fields = draft.fields.filter((field) => pageOf(field) === index + 1);
    const current = keys.find((key) => fields.some(({ name }) => name === key));
    const set = (name) =>
      (draft.definition.page_key = [...keys.filter((key) => key !== current), name].filter(Boolean));
    return fieldSelect(draft, `On page ${index + 1}`, `key ${index}`, current, set, fields);
  };
  return (
    draft.pages.length > 1 && [
      h("h2", "Keeping pages together"),
      h("p.muted", "If each page repeats a value, such as a roll number, name those fields."),
      draft.pages.map(onePage),
    ]
  );
}

export function rulesPanel(draft) {
  const { definition } = draft;
  const addCheck = () => draft.change(() => (definition.checks ??= []).push({ type: "equal", fields: [] }));
  return [
    settingControls(draft, definition, TEMPLATE_SETTINGS),
    h("h2", "Anchors"),
    h("p.muted", "Printed words that tell this form from others. Two or three are enough."),
    h(
      "ul.columns",
      definition.anchors.map((anchor) =>
        h(
          "li",
          h(
            "button.column",
            { onclick: () => draft.select([anchor]) },
            h("span.cut", anchor.text || "No words yet"),
          ),
        ),
      ),
    ),
    h("h2", "Checks across fields"),
    h("p.muted", "Where a check fails, its fields are flagged."),
    (definition.checks ?? []).map((check, number) => checkControls(draft, check, number)),
    h("div.row", action("Add a check", addCheck, "", { "data-key": "add check" })),
    pageKeyControls(draft),
  ];
}
