// A template's rosters, which an admin replaces without opening the designer.

import { formData, isAdmin, path, send, url } from "../api.js";
import { h } from "../dom.js";
import { pickButton } from "../ui/files.js";
import { counted } from "../ui/format.js";
import { errorLine, toast } from "../ui/states.js";

export function rostersSection(name, rosters, reload) {
  if (!rosters.length) return null;
  const route = path`/templates/${name}`;
  const problem = errorLine();

  async function replace(file, [picked]) {
    problem.textContent = "";
    try {
      const body = formData([["roster", picked.file]]);
      const { items } = await send("PUT", `${route}/rosters`, body, { query: { file } });
      const { rows } = items.find((each) => each.file === file);
      toast(`The roster now has ${counted(rows, "row")}. New batches use it.`);
      reload();
    } catch (error) {
      problem.textContent = error.message;
    }
  }

  const card = ({ file, rows, columns }) =>
    h(
      "div.card.stack.tight",
      h("a.strong", { href: url(`${route}/file`, { file }), download: file }, file),
      h("p.muted", `${counted(rows, "row")}: ${columns.join(", ")}`),
      isAdmin() &&
        h(
          "div.row",
          pickButton("Replace the list", (files) => replace(file, files), { accept: ".csv,.tsv,.txt,.xlsx" }),
        ),
    );
  return [h("h2", "Rosters"), rosters.map(card), problem];
}
