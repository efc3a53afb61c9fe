// The register's conditions on fields, each shown as a chip that can be taken away.

import { fill, h } from "../dom.js";
import { told } from "../language/messages.js";
import { action, labelled, select } from "../ui/controls.js";
import { formDialog } from "../ui/dialog.js";
import { caption, MARK_NAMES, shownValue } from "../ui/format.js";

const SIGNS = {
  "=": told("is"),
  "!=": "is not",
  "~": told("contains"),
  ">=": "is at least",
  "<=": "is at most",
};

function inWords(condition, fields) {
  const [, name, sign, value] = condition.match(/^([^=<>~!]*)(<=|>=|!=|[=<>~]|)(.*)$/s);
  const field = fields.find((each) => each.name === name) ?? { name };
  return `${caption(field)} ${SIGNS[sign] ?? sign} ${shownValue(field, value) || told("empty")}`;
}

function valueControl(field) {
  if (field.type in MARK_NAMES) return select([1, 0].map((value) => [value, MARK_NAMES[field.type][value]]));
  if (field.type === "choice")
    return select([...field.options.map(({ value }) => [value, value]), ["", "None"]]);
  return h("input", { autocomplete: "off", placeholder: field.type === "date" ? "YYYY-MM-DD" : "Empty" });
}

async function askForCondition(fields) {
  const place = h("div");
  const showValue = () => fill(place, labelled("Value", valueControl(fields[field.selectedIndex])));
  const field = select(
    fields.map((each) => [each.name, caption(each)]),
    null,
    { onchange: showValue },
  );
  const sign = select(Object.entries(SIGNS));
  showValue();
  const isGiven = await formDialog(
    "Add a filter",
    [labelled("Field", field), labelled("Condition", sign), place],
    "Add",
  );
  return isGiven && `${field.value}${sign.value}${place.querySelector("input, select").value}`;
}

/** `onchange` gets the conditions as the API takes them, such as marks>=40. */
export function conditionChips(fields, given, onchange) {
  const chips = h("div.row.chips");
  let conditions = given;

  function draw() {
    fill(
      chips,
      conditions.map((condition) => {
        const words = inWords(condition, fields);
        const remove = () => set(conditions.filter((other) => other !== condition));
        return action([h("span.cut", words), "×"], remove, "chip", {
          "aria-label": `Remove the filter ${words}`,
        });
      }),
    );
  }

  function set(next) {
    conditions = next;
    draw();
    onchange(conditions);
  }

  async function add() {
    const condition = await askForCondition(fields);
    if (condition && !conditions.includes(condition)) set([...conditions, condition]);
  }

  draw();
  return { chips, button: fields.length > 0 && action("Add a filter", add) };
}
