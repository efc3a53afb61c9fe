// One template: how well it is read, its blank with the fields drawn on it, its rosters and its versions.

import { get, getAll, isAdmin, mayEdit, path, send, url } from "../api.js";
import { cellBoxes } from "../designer/table-shape.js";
import { h, placement } from "../dom.js";
import { go, reload } from "../router.js";
import { newVersionNotices } from "../templates/new-versions.js";
import { qualitySection } from "../templates/quality.js";
import { rostersSection } from "../templates/rosters.js";
import { action, heading } from "../ui/controls.js";
import { confirmed } from "../ui/dialog.js";
import { badge, counted, TYPE_NAMES, when } from "../ui/format.js";
import { notice } from "../ui/states.js";
import { table } from "../ui/table.js";

const namedColumns = ({ name, columns }) =>
  columns.map((each) => ({ ...each, name: `${name}.${each.name}` }));

export async function show(view, name) {
  const route = path`/templates/${name}`;
  const [template, versions] = await Promise.all([
    get(route, { version: view.query.get("version") }),
    getAll(`${route}/versions`),
  ]);
  const { version, definition, page_sizes } = template;
  const { fields = [], tables = [] } = definition;
  const newest = Math.max(...versions.map((each) => each.version));
  // A deleted template still has this page, through its version, but neither figures nor rosters.
  const orNothing = (error) => (error.status === 404 ? null : Promise.reject(error));
  const [quality, rosters, notices] = await Promise.all([
    version === newest && get(`${route}/quality`).catch(orNothing),
    version === newest && get(`${route}/rosters`).catch(orNothing),
    newVersionNotices(name),
  ]);
  const showNewest = () => {
    view.remember({ version: null });
    reload();
  };

  async function remove() {
    const text =
      "New pages will no longer be read with it. Batches that were read with it keep their results.";
    if (await confirmed(`Delete ${name}?`, text, "Delete", () => send("DELETE", route))) go("/templates");
  }

  const sheet = (size, index) =>
    h(
      "div.sheet",
      h("img", {
        src: url(`${route}/blank`, { version, page: index + 1 }),
        alt: `Page ${index + 1} of the blank form`,
        width: size[0],
        height: size[1],
      }),
      fields
        .filter((field) => (field.page ?? 1) === index + 1)
        .flatMap((field) => (field.options?.length ? field.options : [field]))
        .map(({ box }) => h("span.spot", { style: placement(box, size) })),
      tables
        .filter((each) => (each.page ?? 1) === index + 1)
        .flatMap(cellBoxes)
        .map((box) => h("span.spot", { style: placement(box, size) })),
    );
  const versionRow = (each) => [
    each.version === version
      ? [`Version ${each.version} `, badge("Shown")]
      : h("a", { href: `#${route}?version=${each.version}` }, `Version ${each.version}`),
    each.field_count,
    `${when(each.created_at)} by ${each.created_by}`,
  ];
  const actions = [
    isAdmin() && action("Delete", remove, "quiet danger"),
    h("a.button", { href: url(`${route}/export`, { version }), download: true }, "Export"),
    isAdmin() && h("a.button", { href: `#${route}/edit?version=${version}` }, "Edit"),
    mayEdit() && h("a.button.primary", { href: path`#/batches/new?template=${name}` }, "Read forms"),
  ];
  const detail = [definition.title, counted(template.field_count, "field"), `version ${version}`]
    .filter(Boolean)
    .join(" · ");
  return [
    heading(name, { back: ["#/templates", "Templates"], detail, actions }),
    version !== newest &&
      notice("warn", `New batches use version ${newest}. To go back to this one, edit and save it.`),
    notices,
    quality && qualitySection(quality),
    h(
      "div.split",
      h("div.stack", page_sizes.map(sheet)),
      h(
        "div.stack",
        rosters && rostersSection(name, rosters.items, showNewest),
        h("h2", "Versions"),
        table("Versions", ["Version", "Fields", "Saved"], versions.map(versionRow)),
        h("h2", "Columns"),
        table(
          "Columns",
          ["Column", "Type"],
          [...fields, ...tables.flatMap(namedColumns)].map((field) => [
            h("p", field.name),
            h("span.muted", TYPE_NAMES[field.type ?? "text"]),
          ]),
          "",
        ),
      ),
    ),
  ];
}
