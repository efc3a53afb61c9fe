// Two forms that seem to be one, side by side, to keep one or both.

import { get, mayEdit, path, post, url } from "../api.js";
import { h } from "../dom.js";
import { flatValues, templateFields } from "../review/template-fields.js";
import { reload } from "../router.js";
import { action, heading } from "../ui/controls.js";
import { caption, number, shownValue, source, statusBadge } from "../ui/format.js";
import { empty, toast } from "../ui/states.js";
import { table } from "../ui/table.js";

const SIDES = ["Earlier", "Later"];

async function load(id) {
  const form = await get(path`/forms/${id}`);
  const [{ fields }, batch] = await Promise.all([templateFields(form), get(path`/batches/${form.batch_id}`)]);
  return { ...form, definitions: fields, values: flatValues(form), batchName: batch.name };
}

function valuesTable(pair) {
  const names = [...new Set(pair.flatMap((form) => [...form.values.keys()]))];
  const differs = (name) => pair[0].values.get(name)?.value !== pair[1].values.get(name)?.value;
  const row = (name) => {
    const definition = pair[1].definitions.get(name) ?? pair[0].definitions.get(name);
    const cell = ({ values }) => {
      const field = values.get(name);
      const state = field?.needs_review ? " (doubtful)" : field?.reviewed_at && " (checked)";
      return h(
        "td",
        { class: differs(name) && "differs" },
        shownValue(definition, field?.value ?? ""),
        h("small", state),
      );
    };
    return [caption(definition), ...pair.map(cell)];
  };
  const different = names.filter(differs);
  return [
    h(
      "h2",
      different.length
        ? `${number(different.length)} of ${number(names.length)} values differ`
        : "All values agree",
    ),
    table(
      "Values",
      ["Field", ...SIDES],
      [...different, ...names.filter((name) => !differs(name))].map(row),
      "compared",
    ),
  ];
}

export async function show(view, name) {
  const back = [path`#/register/${name}`, "Register"];
  const offset = Math.max(0, Number.parseInt(view.query.get("skip"), 10) || 0);
  const { items, total } = await get(path`/templates/${name}/register/duplicates`, { limit: 1, offset });
  const skipTo = (skip) => {
    view.remember({ skip });
    return reload();
  };
  if (!items.length) {
    const leave = h("a.button.primary", { href: back[0] }, "Back to the register");
    const end = total
      ? empty(
          "You have been through them all",
          "Those that you passed over are still marked.",
          leave,
          action("Start again", () => skipTo(0)),
        )
      : empty("No duplicates are left", "Every form of this template stands for itself.", leave);
    return [heading("Duplicates", { back }), end];
  }
  const pair = await Promise.all([items[0].duplicate_of, items[0].id].map(load));

  async function decide(route, told) {
    await post(route);
    toast(told);
    await reload();
  }

  function side(form, index) {
    const other = pair[1 - index];
    const keep = () => decide(path`/forms/${other.id}/trash`, `${source(other)} is in the trash.`);
    return h(
      "section.card.stack.tight",
      { "aria-label": `${SIDES[index]} form` },
      h("div.row", h("h2", SIDES[index]), statusBadge(form.status)),
      h("a.cut", { href: path`#/forms/${form.id}` }, source(form)),
      h("span.muted.cut", form.batchName),
      mayEdit() &&
        action("Keep only this", keep, "", {
          "aria-label": `Keep only this: the ${SIDES[index].toLowerCase()} form`,
        }),
      h(
        "div.compared-pages",
        { tabindex: 0, role: "group", "aria-label": `Pages of the ${SIDES[index].toLowerCase()} form` },
        form.pages.map((page) =>
          h("img", {
            src: url(path`/pages/${page.id}/image`),
            alt: source(page),
            width: page.width,
            height: page.height,
          }),
        ),
      ),
    );
  }

  return [
    heading("Duplicates", {
      back,
      detail: `Pair ${number(offset + 1)} of ${number(total)}. The form that you do not keep goes to the trash.`,
      actions: [
        action("Decide later", () => skipTo(offset + 1)),
        mayEdit() && action("Keep both", () => decide(path`/forms/${pair[1].id}/keep`, "Both are kept.")),
      ],
    }),
    h("div.side-by-side", pair.map(side)),
    valuesTable(pair),
  ];
}
