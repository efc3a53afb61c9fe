// Lets filled copies of the form improve the draft, and says what they showed.

import { formData, post } from "../api.js";
import { fill, h } from "../dom.js";
import { told } from "../language/messages.js";
import { action } from "../ui/controls.js";
import { counted } from "../ui/format.js";
import { notice } from "../ui/states.js";
import { boxedItems } from "./draft.js";
import { deleteSelection } from "./edits.js";

const PLACE_KEYS = ["box", "options", "x", "width", "top", "height"];

const settingsOf = (field) =>
  JSON.stringify(
    Object.entries(field)
      .filter(([key]) => !PLACE_KEYS.includes(key))
      .sort(),
  );

/** Resolves to a notice of what changed. All of it is one step to undo. */
export async function learnFrom(draft, copies) {
  const asked = draft.json;
  const request = post(
    "/designer/lessons",
    formData([...draft.uploads, ...copies.map((file) => ["filled", file])]),
  );
  const lessons = await draft.waitFor("Reading the filled pages…", request);
  if (draft.json !== asked)
    throw new Error("The template was changed while the pages were read. Choose them again.");
  const everyField = () => [...draft.fields, ...draft.tables.flatMap(({ columns }) => columns)];
  const before = everyField().map((field) => settingsOf(JSON.parse(JSON.stringify(field))));
  draft.change(() => {
    draft.load(lessons.template);
    const named = (parts, wanted) => parts.find(({ name }) => name === wanted);
    const found = ({ table, name }) => named(table ? named(draft.tables, table).columns : draft.fields, name);
    draft.unused = new Set(lessons.unused.map(found));
  });
  const changed = everyField().filter((field, index) => settingsOf(field) !== before[index]).length;
  return report(draft, lessons, changed);
}

function report(draft, { pages, notes, grown }, changed) {
  const unusedItems = () => [...draft.unused].flatMap(boxedItems);
  const remove = () => {
    draft.select(unusedItems());
    deleteSelection(draft);
  };
  const lines = [
    `Learned from ${counted(pages, "filled page")}.`,
    changed > 0 && `The settings of ${counted(changed, "field")} now follow what people wrote.`,
    grown.length > 0 && `Made larger, since people write outside them: ${grown.join(", ")}.`,
    ...notes.map(told),
  ];
  const unusedLine = h("span.row");
  const element = notice(
    "",
    h("span", lines.filter(Boolean).join(" ")),
    h(
      "span.row",
      unusedLine,
      action("Close", () => element.remove(), "quiet"),
    ),
  );
  const update = () => {
    const count = new Set(draft.parts.map(({ field }) => field).filter((field) => draft.unused.has(field)))
      .size;
    fill(
      unusedLine,
      count > 0 && [
        h("span", `Nobody wrote in ${counted(count, "striped field")}.`),
        action("Delete the striped fields", remove),
      ],
    );
  };
  draft.addEventListener("change", update);
  update();
  return element;
}
