// The controls of one check across fields.

import { h } from "../dom.js";
import { action, labelled, select } from "../ui/controls.js";
import { pickButton } from "../ui/files.js";
import { columnName, resolve, spelled } from "./references.js";
import { CHECK_DIGIT_SETTINGS, ROSTER_SETTINGS, settingControl, settingControls, text } from "./settings.js";

export const CHECK_NAMES = {
  same_date: "The dates are the same day",
  within: "Each place lies in the next",
  sum: "The fields add up to a total",
  equal: "The fields are equal",
  ordered: "The fields are in rising order",
  in_words: "An amount is repeated in words",
  same_name: "The names are the same in both scripts",
  check_digit: "A number ends in a check digit",
  roster: "The fields match a row of a list",
};
const HINTS = {
  sum: "Columns with a column as their total add up along each row. With a field as the total, they add up down the table.",
  in_words: "Name the field with the number, and the one with the words.",
  roster: "Such as a class list with roll numbers and names. It also helps to read those fields.",
};

/** A select of names, of which the value need not be one: a check may name a single cell. */
export function nameSelect(draft, label, key, value, set, names) {
  const options = [
    ["", "None"],
    ...[...new Set([...names, value].filter(Boolean))].map((name) => [name, name]),
  ];
  const onchange = ({ target }) => draft.change(() => set(target.value || undefined));
  return labelled(label, select(options, value ?? "", { "data-key": key, onchange }));
}

/** One select for each name in the list, and one more to add to it. */
export const nameSelects = (draft, key, list, names) =>
  [...list, ""].map((name, index) => {
    const set = (next) => list.splice(index, 1, ...(next ? [next] : []));
    return nameSelect(draft, `Field ${index + 1}`, `${key} ${index}`, name, set, names);
  });

function rosterControls(draft, check) {
  const take = ([{ file }]) =>
    draft.change(() => {
      draft.files.set(file.name, file);
      check.file = file.name;
    });
  check.columns ??= {};
  const headingOf = (name) => {
    const plain = resolve(draft, name, check.table).field?.name ?? name;
    const hint = "Leave it empty if that is the field's name or label.";
    return settingControl(draft, check.columns, plain, [`Heading of ${plain} in the list`, text, hint]);
  };
  return [
    h(
      "div.row",
      check.file && h("span.cut.grow", check.file),
      pickButton(check.file ? "Choose another list" : "Choose the list", take, {
        accept: ".csv,.tsv,.txt,.xlsx",
      }),
    ),
    check.fields.map(headingOf),
    settingControls(draft, check, ROSTER_SETTINGS),
  ];
}

export function checkControls(draft, check, number) {
  const { checks } = draft.definition;
  const names = [
    ...draft.fields.map(({ name }) => name),
    ...draft.tables.flatMap((table) => table.columns.map((column) => columnName(table, column))),
  ];
  const onchange = ({ target: { value: type } }) =>
    draft.change(() => {
      const fields = check.fields.map((name) => spelled(draft, resolve(draft, name, check.table)) ?? name);
      checks[number] = { type, fields, ...(type === "check_digit" ? { scheme: "luhn" } : {}) };
    });
  const setTotal = (name) => Object.assign(check, { total: name });
  return h(
    "fieldset.stack.tight",
    h("legend", `Check ${number + 1}`),
    labelled(
      "Rule",
      select(Object.entries(CHECK_NAMES), check.type, { "data-key": `check ${number}`, onchange }),
      HINTS[check.type],
    ),
    nameSelects(draft, `check ${number}`, check.fields, names),
    check.type === "sum" && nameSelect(draft, "Total", `total ${number}`, check.total, setTotal, names),
    check.type === "check_digit" && settingControls(draft, check, CHECK_DIGIT_SETTINGS),
    check.type === "roster" && rosterControls(draft, check),
    h(
      "div.row",
      action("Remove check", () => draft.change(() => checks.splice(number, 1)), "quiet danger"),
    ),
  );
}
