// The side panel for the template as a whole: its name, anchors and checks across fields.

import { h } from "../dom.js";
import { action } from "../ui/controls.js";
import { checkControls, nameSelect, nameSelects } from "./checks.js";
import { pageOf } from "./draft.js";
import { settingControls, TEMPLATE_SETTINGS } from "./settings.js";

const namesOf = (fields) => fields.map(({ name }) => name);

function pageKeyControls(draft) {
  const keys = draft.definition.page_key ?? [];
  const onePage = (_, index) => {
    const fields = draft.fields.filter((field) => pageOf(field) === index + 1);
    const current = keys.find((key) => fields.some(({ name }) => name === key));
    const set = (name) =>
      (draft.definition.page_key = [...keys.filter((key) => key !== current), name].filter(Boolean));
    return nameSelect(draft, `On page ${index + 1}`, `key ${index}`, current, set, namesOf(fields));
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
    h(
      "fieldset.stack.tight",
      h("legend", "Noticing the same form twice"),
      h("p.muted", "Name the fields that tell one form from every other, such as a roll number."),
      nameSelects(draft, "unique", (definition.unique ??= []), namesOf(draft.fields)),
    ),
    pageKeyControls(draft),
  ];
}
