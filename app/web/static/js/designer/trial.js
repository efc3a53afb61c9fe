// Tries the draft on a filled page, and shows each crop with its value. Nothing is stored.

import { formData, post } from "../api.js";
import { fill, h } from "../dom.js";
import { action } from "../ui/controls.js";
import { openDialog } from "../ui/dialog.js";
import { badge, counted, sentence, shownValue } from "../ui/format.js";
import { loading, notice } from "../ui/states.js";
import { table } from "../ui/table.js";
import { boxedItems } from "./draft.js";
import { resolve } from "./references.js";

function pageResult(draft, page, close) {
  const title = h("h3", `Page ${page.page}`);
  if (!page.fields.length)
    return [title, notice("warn", sentence(page.reason ?? "This page has no fields."))];
  const row = ({ name, crop, value, needs_review, reason }) => {
    const { field } = resolve(draft, name);
    const edit = () => {
      close();
      draft.select(boxedItems(field));
    };
    return [
      field ? action(name, edit, "quiet") : name,
      h("img.trial-crop", { src: crop, alt: `Crop of ${name}` }),
      h("strong", shownValue(field, value)),
      needs_review
        ? [badge("Doubtful", "needs_review"), h("small", sentence(reason))]
        : badge("Passes", "ok"),
    ];
  };
  const doubtful = page.fields.filter((field) => field.needs_review).length;
  return [
    title,
    h(
      "p.muted",
      `${counted(page.fields.length, "field")} read, ${doubtful} doubtful. Choose a field's name to change it.`,
    ),
    table(`Values of page ${page.page}`, ["Field", "On the paper", "Value", "State"], page.fields.map(row)),
  ];
}

export async function tryOn(draft, file) {
  const body = h("div.stack", loading("Reading the page…"));
  const dialog = openDialog(`Trial on ${file.name}`, body, "wider");
  try {
    const { pages } = await post("/designer/trials", formData([...draft.uploads, ["page", file]]));
    fill(
      body,
      pages.map((page) => pageResult(draft, page, () => dialog.close())),
    );
  } catch (error) {
    fill(body, h("div.notice.bad", { role: "alert" }, error.message));
  }
}
